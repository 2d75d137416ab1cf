#include "config/run/spec/run_spec.hpp"
#include "indices/indices.hpp"

#include <algorithm>
#include <cctype>

namespace beltsim::config {
namespace driver_keys {
namespace {

using namespace json;
using json::text; // not the namespace beltsim::text

bool is_index(const std::string& name) { return std::ranges::count(indices::index_keys, name) > 0; }

std::vector<Key> with_file_keys(std::vector<Key> keys) {
    const Spec format = choice({indices::index_formats().begin(), indices::index_formats().end()});
    keys.push_back(optional("format", format, "The file's format. It is detected by default."));
    keys.push_back(optional("predicted", boolean(), "Use rows that the file marks as predicted."));
    std::ranges::copy(gap_keys(), std::back_inserter(keys));
    return keys;
}

Spec estimate(const Spec& of_time) {
    return object({required("estimate", of_time, "What stands in where the index is missing."),
                   required("memory", span_spec(),
                            "The time in which the last measurement's departure from it fades.")});
}

Spec variable(const Spec& of_time) {
    return any_of(
        {of_time,
         object({required("value", number(), "A parameter."),
                 optional("meaning", text(), "What it is."),
                 optional("published", number(), "Its value in the literature."),
                 optional("start", number(), "Where calibration starts; else at the value."),
                 optional("range", list(number(), 2, 2), "Calibration keeps it within these.")}),
         object({required("mean", of_time, "What is averaged over the past."),
                 required("memory", span_spec(), "The time in which a weight falls by e.")}),
         object({required("largest", of_time, "What the largest value is taken of."),
                 required("over", span_spec(), "How far back.")})});
}

} // namespace
} // namespace driver_keys

json::Spec files_spec() {
    using namespace json;
    return any_of({path(), list(path(), 1, 10'000)});
}

std::vector<json::Key> gap_keys() {
    using namespace json;
    return {optional("gaps",
                     any_of({choice({"error", "hold", "interpolate"}), number(non_negative)}),
                     "What stands in for missing values. The default is error."),
            optional("max_gap", span_spec(), "The longest gap that the rule may fill."),
            optional("interval", span_spec(), "The time from one value to the next.")};
}

std::string variable_name_fault(const std::string& name) {
    const auto is_letter = [](unsigned char c) { return c < 128 && std::isalpha(c) != 0; };
    const auto is_part = [&](unsigned char c) {
        return is_letter(c) || c == '_' || (c >= '0' && c <= '9');
    };
    if (name.empty() || name.size() > 64 || !is_letter(name.front()) ||
        !std::ranges::all_of(name, is_part)) {
        return "a name is a letter and up to 63 letters, digits or underscores. Rename it.";
    }
    constexpr std::array taken{"y", "alpha_deg", "E",      "pc",   "L",  "mu",
                               "t", "kp",        "kp_max", "L_pp", "pi", "plasmasphere"};
    if (std::ranges::count(taken, name) > 0 || json::Formula::is_function(name)) {
        return "formulas have this name already. Choose another.";
    }
    return "";
}

std::vector<std::string> time_names(const std::vector<std::string>& variables) {
    std::vector<std::string> names{"t"};
    names.insert(names.end(), indices::index_keys.begin(), indices::index_keys.end());
    std::ranges::remove_copy_if(variables, std::back_inserter(names), driver_keys::is_index);
    return names;
}

json::Spec kp_spec() {
    using namespace driver_keys;
    const Spec values = list(any_of({number(), json::text()}));
    const std::vector<Key> keys{
        optional("file", files_spec(),
                 "A file of Kp, Hp30 or Hp60, or several. Where they overlap the first counts."),
        optional("values", values, "Values in a row, such as 4.7 or \"5-\"."),
        optional("start", json::text(),
                 "The date of the first of the values; by default the run's.")};
    return any_of({number(kp_scale), values, object(with_file_keys(keys), {{{"file", "values"}}})});
}

json::Spec indices_spec() {
    using namespace driver_keys;
    return object(with_file_keys(
        {required(
             "file", files_spec(),
             "Files of any indices, a folder or a pattern. Where they overlap the first counts."),
         optional("average", quantity(time_s(), {.min = 1, .max = 86400}),
                  "Values other than Kp that come faster are averaged over this time.")}));
}

json::Spec variables_spec(const std::vector<std::string>& variables) {
    using namespace driver_keys;
    std::vector<Key> keys;
    for (auto name = variables.begin(); name != variables.end(); ++name) {
        std::vector<std::string> earlier = time_names(variables);
        std::erase_if(earlier, [&](const std::string& other) {
            return std::find(name, variables.end(), other) != variables.end();
        });
        const Spec of_time = formula(std::move(earlier));
        keys.push_back(
            optional(*name, is_index(*name) ? estimate(of_time) : variable(of_time), ""));
    }
    const Spec of_time = formula(time_names({}));
    return dictionary(std::move(keys), any_of({variable(of_time), estimate(of_time)}));
}

} // namespace beltsim::config
