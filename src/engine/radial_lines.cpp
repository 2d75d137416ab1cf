#include "engine/radial_lines.hpp"

#include "physics/dipole.hpp"
#include "physics/kinematics.hpp"

#include <algorithm>

namespace beltsim::engine {
namespace {

/// The cell's place on the last or first edge in L*, which can be a little outside the energies.
Point point_on_edge(const Model& model, const ShellLayout& shell, const Site& site, double l_star) {
    const double y = physics::adiabatic_y(site.y, shell.l_star, l_star);
    const double pc =
        physics::momentum_mev(site.energy_mev) * site.y / y * std::pow(shell.l_star / l_star, 1.5);
    const double lowest_y = shell.sites.front().y;
    const std::vector<double>& energies = model.energy.edges_mev;
    return {std::max(y, lowest_y),
            std::clamp(physics::kinetic_energy_mev(pc), energies.front(), energies.back()), l_star};
}

/// The end of a line at `node` of shell n, towards shell n + towards.
LineEnd find_end(const Model& model, std::span<ShellLayout> layouts, int n, int towards, int column,
                 int node, BoundaryValues& boundary) {
    ShellLayout& shell = layouts[n];
    const Site& site = shell.sites[node];
    LineEnd end;
    Point point;
    if (n + towards < 0 || n + towards == std::ssize(layouts)) {
        const std::vector<double>& edges = model.radial->l_edges;
        end.side = towards < 0 ? Route::inner_l : Route::outer_l;
        point = point_on_edge(model, shell, site, towards < 0 ? edges.front() : edges.back());
    } else {
        ShellLayout& next = layouts[n + towards];
        const fv::Node& at = shell.mesh.node(node);
        const Place there = next.chart.place(at.x, at.y);
        const std::vector<double>& energies = model.energy.edges_mev;
        // The line crosses the side where its distance from it, taken as linear in L*, vanishes.
        const auto crossing = [](double here, double beyond) {
            return std::clamp(here / (here - beyond), 0.1, 1.0);
        };
        double share = 1;
        if (column < next.first_column) {
            end.side = Route::low_pitch_angle;
            share = crossing(at.x - shell.lowest_xi, at.x - next.lowest_xi);
            point.energy_mev = std::clamp(std::lerp(site.energy_mev, there.energy_mev, share),
                                          energies.front(), energies.back());
        } else {
            end.side = towards < 0 ? Route::high_energy : Route::low_energy;
            point.energy_mev = towards < 0 ? energies.back() : energies.front();
            share = crossing(at.y - shell.chart.eta_of(at.x, point.energy_mev),
                             at.y - next.chart.eta_of(at.x, point.energy_mev));
        }
        point.y = std::lerp(site.y, there.y, share);
        point.l_star = std::lerp(shell.l_star, next.l_star, share);
    }
    end.distance = std::abs(point.l_star - shell.l_star);
    if (boundary_of(model, end.side).kind != Boundary::Kind::zero_flux) {
        end.value = boundary.add(end.side, point);
    }
    return end;
}

void trace_cell(const Model& model, std::span<ShellLayout> layouts, int column, int row,
                RadialLines& out) {
    const int count = static_cast<int>(layouts.size());
    for (int n = 0; n < count; ++n) {
        RadialLine line{column, row, n, 0, static_cast<int>(out.nodes.size())};
        for (; n < count && layouts[n].unknown_node(column, row) >= 0; ++n, ++line.shells) {
            out.nodes.push_back(layouts[n].unknown_node(column, row));
        }
        if (line.shells > 0) {
            const ShellLayout& first = layouts[line.first_shell];
            const int first_node = out.nodes[line.offset];
            line.electrons_per_unit = first.mass[first_node] * first.electrons_per_unit *
                                      first.l_star * first.l_star / first.thickness;
            line.inner =
                find_end(model, layouts, line.first_shell, -1, column, first_node, out.boundary);
            line.outer = find_end(model, layouts, n - 1, 1, column, out.nodes.back(), out.boundary);
            out.lines.push_back(line);
        }
    }
}

} // namespace

RadialLines trace_lines(const Model& model, std::span<ShellLayout> layouts) {
    const ShellLayout& outermost = layouts.back();
    std::vector<double> knots{model.radial->l_edges.front()};
    for (const ShellLayout& layout : layouts) {
        knots.push_back(layout.l_star);
    }
    knots.push_back(model.radial->l_edges.back());
    RadialLines out{.boundary = BoundaryValues(std::move(knots))};
    for (int row = 0; row < outermost.first_row + outermost.mesh.shape().ny; ++row) {
        for (int column = 0; column < outermost.first_column + outermost.mesh.shape().nx;
             ++column) {
            trace_cell(model, layouts, column, row, out);
        }
    }
    return out;
}

} // namespace beltsim::engine
