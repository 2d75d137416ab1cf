#include "config/run/draft.hpp"
#include "config/run/spec/run_spec.hpp"
#include "physics/constants.hpp"
#include "physics/dipole.hpp"

#include <fmt/core.h>

#include <cmath>

namespace beltsim::config {
namespace {

void require_rising(const Node& axis, double min) {
    const Node& max = axis["max"];
    if (max.number() <= min) {
        axis["min"].fail(fmt::format("{} is not below {}, which is {}. Lower it.",
                                     axis["min"].text(), max.key(), max.text()));
    }
}

/// Cells that rounding cannot tell apart have no volume.
void require_distinct(const Node& axis, const std::vector<double>& edges) {
    for (std::size_t i = 1; i < edges.size(); ++i) {
        if (!(edges[i] - edges[i - 1] > 1e-9 * edges[i])) {
            axis.fail(fmt::format("the cell at {:g} is narrower than a billionth of that. Use "
                                  "fewer cells or a wider range.",
                                  edges[i]));
        }
    }
}

std::vector<double> shell_edges(const Node& axis) {
    if (axis.has("edges")) {
        return axis["edges"].rising_numbers();
    }
    const double min = axis["min"].number();
    require_rising(axis, min);
    const int cells = axis["cells"].integer();
    std::vector<double> edges;
    for (int i = 0; i <= cells; ++i) {
        edges.push_back(std::lerp(min, axis["max"].number(), static_cast<double>(i) / cells));
    }
    return edges;
}

double loss_cone_deg(double l_star) {
    return std::asin(physics::loss_cone_y(l_star)) / physics::radians_per_degree;
}

engine::AngleAxis angle_axis(const Node& axis, const std::vector<double>& shells) {
    using Coordinate = engine::AngleAxis::Coordinate;
    const Coordinate coordinate = axis["spacing"].is("y") ? Coordinate::y : Coordinate::angle;
    if (axis.has("edges")) {
        return {.edges_deg = axis["edges"].rising_numbers(), .coordinate = coordinate};
    }
    const bool at_loss_cone = axis["min"].is("loss_cone");
    require_rising(axis, at_loss_cone ? loss_cone_deg(shells.front()) : axis["min"].number());
    engine::AngleAxis result =
        engine::even_angle_axis(at_loss_cone ? loss_cone_deg(shells.back()) : axis["min"].number(),
                                axis["max"].number(), axis["cells"].integer(), coordinate);
    result.follows_loss_cone = at_loss_cone && shells.size() > 1;
    return result;
}

engine::EnergyAxis energy_axis(const Node& axis) {
    const Node& spacing = axis["spacing"];
    const double exponent = spacing.is("log")      ? 0
                            : spacing.is("sqrt")   ? 0.5
                            : spacing.is("linear") ? 1
                                                   : spacing.number();
    if (axis.has("edges")) {
        return {.edges_mev = axis["edges"].rising_numbers(), .exponent = exponent};
    }
    require_rising(axis, axis["min"].number());
    return engine::even_energy_axis(axis["min"].number(), axis["max"].number(),
                                    axis["cells"].integer(), exponent);
}

} // namespace

void read_grid(const Node& root, Draft& draft) {
    engine::Model& model = draft.run.model;
    const Node& l_star = root["l_star"];
    if (l_star.kind() == json::Kind::number) {
        model.l_star = l_star.number();
    } else {
        model.radial = engine::Radial{.l_edges = shell_edges(l_star)};
        require_distinct(l_star, model.radial->l_edges);
    }
    const Node& grid = root["grid"];
    if (!model.radial) {
        refuse_keys(grid, {"level_l_star"}, "a run with several shells, and l_star is one number");
    } else if (grid.has("level_l_star")) {
        model.radial->level_l = grid["level_l_star"].number();
    }
    const std::vector<double> shells = shells_of(model);
    model.pitch_angle = angle_axis(grid["pitch_angle"], shells);
    model.energy = energy_axis(grid["energy"]);
    require_distinct(grid["pitch_angle"], model.pitch_angle.edges_deg);
    require_distinct(grid["energy"], model.energy.edges_mev);

    const std::size_t cells = shells.size() * (model.pitch_angle.edges_deg.size() - 1) *
                              (model.energy.edges_mev.size() - 1);
    if (static_cast<double>(cells) > max_cells) {
        grid.fail(
            fmt::format("{} cells are past the limit of {:.0f}. Use fewer.", cells, max_cells));
    }
}

} // namespace beltsim::config
