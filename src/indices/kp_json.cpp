#include "core/error.hpp"
#include "drivers/json_text.hpp"
#include "drivers/time_columns.hpp"
#include "indices/formats.hpp"
#include "io/text/strings.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>

namespace beltsim::indices {
namespace {

using Json = nlohmann::json;
/// The named values of one time.
using Item = std::vector<std::pair<std::string, const Json*>>;

const Item::value_type* find_member(const Item& item, const text::Names& names) {
    for (const std::string_view name : names) {
        const std::string wanted = text::simplify(name);
        for (const auto& member : item) {
            if (text::simplify(member.first) == wanted) {
                return &member;
            }
        }
    }
    return nullptr;
}

Item members_of(const Json& object) {
    Item item;
    for (auto member = object.begin(); member != object.end(); ++member) {
        item.emplace_back(member.key(), &member.value());
    }
    return item;
}

void add_item(const text::File& file, const Item& item, std::size_t index, KpCollector& rows) {
    const auto* time = find_member(item, time_names());
    const auto* value = find_member(item, index_names());
    const auto* status = find_member(item, status_names());
    if (time == nullptr || value == nullptr) {
        file.fail(0, fmt::format("item {}: has no {}.", index,
                                 time == nullptr ? R"("time_tag" or "datetime")"
                                                 : R"("Kp", "Hp30" or "Hp60")"));
    }
    double start_s = 0;
    try {
        start_s = text::parse_utc(text_of(*time->second));
    } catch (const InputError& error) {
        file.fail(0, fmt::format("item {}: {}", index, error.what()));
    }
    rows.set_index(text::Heading(value->first));
    if (rows.is_empty()) {
        std::vector<std::string> names(item.size());
        std::ranges::transform(item, names.begin(), &Item::value_type::first);
        text::Usage usage(file.name, names);
        usage.use(time->first, "the time");
        usage.use(value->first, "the index");
        if (status != nullptr) {
            usage.use(status->first, "the mark of predictions");
        }
        for (std::string& note : usage.notes()) {
            rows.note(std::move(note));
        }
    }
    if (rows.is_empty() && find_member(item, {"estimated_kp", "kp_index"}) != nullptr) {
        rows.set_running();
    }
    rows.add({.start_s = start_s,
              .value = text_of(*value->second),
              .times_ten = value->first.ends_with("10"),
              .predicted = status != nullptr && means_predicted(text_of(*status->second)),
              .place = static_cast<int>(index)});
}

/// GFZ: an object of arrays.
void read_json_columns(const text::File& file, const Json& root, KpCollector& rows) {
    Item all = members_of(root);
    std::erase_if(all, [](const auto& member) { return !member.second->is_array(); });
    const auto* times = find_member(all, time_names());
    const auto* values = find_member(all, index_names());
    if (times == nullptr || values == nullptr) {
        file.fail(0,
                  R"(needs the arrays "datetime" and "Kp", "Hp30" or "Hp60", as GFZ gives them.)");
    }
    if (constexpr std::size_t most = 100; all.size() > most) {
        file.fail(0, fmt::format("has more than {} arrays.", most));
    }
    const std::size_t count = times->second->size();
    if (values->second->size() != count) {
        file.fail(0, fmt::format("has {} times and {} values.", count, values->second->size()));
    }
    for (std::size_t i = 0; i < count; ++i) {
        Item item;
        for (const auto& [name, column] : all) {
            if (i < column->size()) {
                item.emplace_back(name, &(*column)[i]);
            }
        }
        add_item(file, item, i, rows);
    }
}

/// NOAA SWPC: an array of objects, or of arrays whose first holds the names.
void read_json_rows(const text::File& file, const Json& root, KpCollector& rows) {
    for (std::size_t i = 0; i < root.size(); ++i) {
        const Json& row = root[i];
        if (row.is_object()) {
            add_item(file, members_of(row), i, rows);
            continue;
        }
        if (!row.is_array() || !root[0].is_array() || row.size() != root[0].size()) {
            file.fail(0, fmt::format("item {}: is neither an object nor an array with a value for "
                                     "each name in the first.",
                                     i));
        }
        Item item;
        for (std::size_t k = 0; k < row.size(); ++k) {
            item.emplace_back(text_of(root[0][k]), &row[k]);
        }
        if (i > 0) {
            add_item(file, item, i, rows);
        }
    }
}

} // namespace

std::string read_kp_json(const text::File& file, KpCollector& rows) {
    const Json root = parse_json(file);
    if (root.is_object()) {
        read_json_columns(file, root, rows);
        return "gfz-json";
    }
    if (root.is_array()) {
        read_json_rows(file, root, rows);
    }
    return "swpc";
}

} // namespace beltsim::indices
