#include "config/waves/wave_file.hpp"

#include "coefficients/table.hpp"
#include "config/waves/item.hpp"
#include "io/json/node.hpp"
#include "physics/constants.hpp"
#include "physics/dipole.hpp"
#include "waves/checks.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace beltsim::config {
namespace {

using json::Kind;
using json::Node;

/// The points of an axis. A range may start at the point before it, which is then kept once.
std::vector<double> wave_axis_points(const Node& axis, bool logarithmic, double loss_cone = 0) {
    std::vector<double> points;
    const auto append = [&](const Node& item) {
        const bool is_range = item.kind() == Kind::object;
        const Node& start = is_range ? item["min"] : item;
        const double first = start.is("loss_cone") ? loss_cone : start.number();
        if (!points.empty() && (is_range ? first < points.back() : first <= points.back())) {
            start.fail(fmt::format("{} is not above the point before it. The points must rise, "
                                   "with none repeated.",
                                   start.text()));
        }
        if (points.empty() || first > points.back()) {
            points.push_back(first);
        }
        if (!is_range) {
            return;
        }
        const double last = item["max"].number();
        if (!(last > first * (1 + 1e-6))) {
            item["max"].fail(
                fmt::format("{} must be above min ({}).", item["max"].text(), start.text()));
        }
        const int steps = item["points"].integer() - 1;
        for (int i = 1; i < steps; ++i) {
            points.push_back(logarithmic
                                 ? first * std::pow(last / first, static_cast<double>(i) / steps)
                                 : (first * (steps - i) + last * i) / steps);
        }
        points.push_back(last);
    };
    if (axis.kind() == Kind::list) {
        std::ranges::for_each(axis.items(), append);
    } else {
        append(axis);
    }
    return points;
}

waves::Grid wave_grid(const Node& root) {
    waves::Grid grid;
    grid.l_star = wave_axis_points(root["l_star"], false);
    grid.energy_mev = wave_axis_points(root["energy"], true);
    const double loss_cone = std::asin(physics::loss_cone_y(grid.l_star.back()));
    grid.pitch_angle =
        wave_axis_points(root["pitch_angle"], false, loss_cone / physics::radians_per_degree);
    for (double& angle : grid.pitch_angle) {
        angle *= physics::radians_per_degree;
    }
    return grid;
}

/// Checks a source on every shell, and passes on the first warning about each key.
void check_wave_source(const Node& item, const waves::Source& source, WaveFile& file) {
    const auto sentence = [&](const waves::Finding& finding) {
        const bool is_ratio = finding.key == "density" && item.has("fpe_over_fce");
        return item.place() + "." + (is_ratio ? "fpe_over_fce" : finding.key) + ": " +
               finding.message;
    };
    std::set<std::string> warned;
    try {
        for (const double l_star : file.grid.l_star) {
            for (const waves::DriftTerm& term : source.on_shell(l_star)) {
                for (const waves::Finding& warning : waves::check_process(term.process, l_star)) {
                    if (warned.insert(warning.key).second) {
                        file.warnings.push_back(sentence(warning));
                    }
                }
            }
        }
    } catch (const waves::ModelError& error) {
        throw InputError(sentence(error.finding()));
    }
}

} // namespace

WaveFile read_wave_file(const std::filesystem::path& file,
                        const std::vector<std::string>& overrides) {
    const json::Document document = json::load(file, waves_spec(), overrides);
    const Node& root = document.root;
    WaveFile result;
    result.title = root.has("title") ? root["title"].text() : "";
    result.references = root.has("references") ? root["references"].text() : "";
    result.grid = wave_grid(root);
    result.tolerance = root["tolerance"].number();
    result.single_precision = root["precision"].is("single");
    result.resolved = document.resolved;

    const std::vector<Node>& items = root["waves"].items();
    std::set<std::string> names;
    for (const Node& item : items) {
        if (item["name"].text().empty()) {
            item["name"].fail("it is empty. Give a word, such as \"chorus\".");
        }
        names.insert(item["name"].text());
    }
    const double tensors = static_cast<double>(result.grid.l_star.size()) *
                           static_cast<double>(result.grid.energy_mev.size()) *
                           static_cast<double>(result.grid.pitch_angle.size()) *
                           static_cast<double>(names.size() > 1 ? names.size() + 1 : 1);
    if (tensors > static_cast<double>(coefficients::max_table_points)) {
        throw InputError(fmt::format("{}: l_star, energy and pitch_angle: the table and its parts "
                                     "would hold {:.0f} tensors, past the limit of {}. Take fewer "
                                     "points.",
                                     file.string(), tensors, coefficients::max_table_points));
    }

    for (const Node& item : items) {
        waves::Source source = read_wave_item(item);
        check_wave_source(item, source, result);
        result.sources.push_back(std::move(source));
    }
    return result;
}

} // namespace beltsim::config
