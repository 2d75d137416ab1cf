#include "config/run/draft.hpp"

#include "core/checksum.hpp"
#include "io/text/utc.hpp"

#include <algorithm>
#include <cmath>

namespace beltsim::config {

std::string Draft::add_input(const std::filesystem::path& path) {
    // A pipe cannot be read a second time.
    if (!std::filesystem::is_regular_file(path)) {
        return "none";
    }
    const auto whole = std::filesystem::canonical(path);
    for (const InputFile& input : run.inputs) {
        if (input.path == whole) {
            return input.checksum;
        }
    }
    run.inputs.push_back({whole, file_checksum(whole)});
    return run.inputs.back().checksum;
}

void Draft::add_warnings(const std::vector<std::string>& warnings) {
    run.warnings.insert(run.warnings.end(), warnings.begin(), warnings.end());
}

void Draft::add_notes(const std::vector<std::string>& notes) {
    run.notes.insert(run.notes.end(), notes.begin(), notes.end());
}

void Draft::add_jumps(const std::vector<double>& times_s) {
    auto& jumps = run.model.drivers.jumps_s;
    const auto added = jumps.insert(jumps.end(), times_s.begin(), times_s.end());
    if (!std::is_sorted(added, jumps.end())) {
        std::sort(added, jumps.end());
    }
    std::inplace_merge(jumps.begin(), added, jumps.end());
    jumps.erase(std::unique(jumps.begin(), jumps.end()), jumps.end());
}

std::span<const Node> items_of(const Node& node) {
    return node.kind() == json::Kind::list ? std::span(node.items()) : std::span(&node, 1);
}

void add_step(History& history, double time_s, double value) {
    if (history.knots.empty() || history.knots.back().value != value) {
        if (!history.knots.empty()) {
            history.knots.push_back({time_s, history.knots.back().value});
        }
        history.knots.push_back({time_s, value});
    }
}

void refuse_keys(const Node& object, const std::vector<std::string>& names,
                 const std::string& use) {
    for (const std::string& name : names) {
        if (object.has(name) && object[name].is_given()) {
            object[name].fail("this key applies only to " + use + ". Remove it.");
        }
    }
}

double just_before(double time_s) { return std::nextafter(time_s, 0.0); }

double date_of(const Node& node) {
    return placed(node.place(), [&] { return text::parse_utc(node.text()); });
}

drivers::SeriesOptions series_options(const Node& object) {
    using Rule = drivers::Gaps::Rule;
    drivers::SeriesOptions options{.key_prefix = object.key() + "."};
    if (object.has("gaps")) {
        const Node& gaps = object["gaps"];
        if (gaps.kind() == json::Kind::number) {
            options.gaps = {.rule = Rule::value, .value = gaps.number()};
        } else if (!gaps.is("error")) {
            options.gaps.rule = gaps.is("hold") ? Rule::hold : Rule::interpolate;
        }
    }
    if (object.has("max_gap")) {
        options.gaps.max_s = object["max_gap"].number();
    }
    if (object.has("interval")) {
        options.interval_s = object["interval"].number();
    }
    return options;
}

std::vector<double> shells_of(const engine::Model& model) {
    if (!model.radial) {
        return {model.l_star};
    }
    const std::vector<double>& edges = model.radial->l_edges;
    std::vector<double> shells(edges.size() - 1);
    for (std::size_t i = 0; i < shells.size(); ++i) {
        shells[i] = (edges[i] + edges[i + 1]) / 2;
    }
    return shells;
}

} // namespace beltsim::config
