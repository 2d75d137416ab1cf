#include "engine/layout.hpp"

#include "core/error.hpp"
#include "fv/team.hpp"
#include "physics/constants.hpp"
#include "physics/dipole.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace beltsim::engine {
namespace {

/// A cell belongs to a shell if its centre is this share of its width inside every side.
constexpr double clearance = 0.1;

template <class Map> std::vector<double> mapped(const std::vector<double>& values, const Map& map) {
    std::vector<double> result(values.size());
    std::ranges::transform(values, result.begin(), map);
    return result;
}

std::vector<double> midpoints(const std::vector<double>& edges) {
    std::vector<double> centres(edges.size() - 1);
    for (std::size_t i = 0; i < centres.size(); ++i) {
        centres[i] = 0.5 * (edges[i] + edges[i + 1]);
    }
    return centres;
}

fv::NodeKind kind_of(const Boundary& boundary) {
    return boundary.kind == Boundary::Kind::zero_flux ? fv::NodeKind::wall : fv::NodeKind::fixed;
}

/// The grid that all shells share.
struct SharedGrid {
    AngleCoordinate angle;
    EnergyCoordinate energy;
    Anchors anchors;
    std::vector<double> xi;
    std::vector<double> eta;

    [[nodiscard]] Chart chart(double l_star) const { return {angle, energy, anchors, l_star}; }
};

double lowest_y(const Model& model, double l_star) {
    const double y = std::sin(model.pitch_angle.edges_deg.front() * physics::radians_per_degree);
    const bool follows = model.radial && model.pitch_angle.follows_loss_cone;
    return follows ? std::max(y, physics::loss_cone_y(l_star)) : y;
}

/// Adds cells below the outermost shell's, until every inner shell's angles and energies are held.
void extend_to_inner_shells(const Model& model, const std::vector<double>& shells,
                            SharedGrid& grid) {
    double least_xi = grid.xi.front();
    for (const double l_star : shells) {
        least_xi = std::min(least_xi, grid.chart(l_star).xi_of(lowest_y(model, l_star)));
    }
    const double xi_width = grid.xi[1] - grid.xi[0];
    const int columns = static_cast<int>(std::ceil((grid.xi[0] - least_xi) / xi_width - 0.5));
    const double added_width = (grid.xi[0] - least_xi) / std::max(columns, 1);
    for (int n = 0; n < columns; ++n) {
        grid.xi.insert(grid.xi.begin(), std::max(least_xi, grid.xi.front() - added_width));
    }

    const double eta_width = grid.eta[1] - grid.eta[0];
    const double least_eta =
        grid.chart(shells.front()).eta_of(grid.xi.back(), model.energy.edges_mev.front());
    const int rows = static_cast<int>(std::ceil((grid.eta[0] - least_eta) / eta_width));
    std::vector<double> added(std::max(rows, 0));
    for (int n = 0; n < rows; ++n) {
        added[n] = grid.eta[0] - (rows - n) * eta_width;
    }
    grid.eta.insert(grid.eta.begin(), added.begin(), added.end());
}

SharedGrid shared_grid(const Model& model, const std::vector<double>& shells, double level_l) {
    SharedGrid grid{{model.pitch_angle.coordinate},
                    {model.energy.exponent, model.radial.has_value()},
                    {shells.back(), level_l}};
    grid.xi =
        mapped(model.pitch_angle.edges_deg, [&](double a) { return grid.angle.from_degrees(a); });
    grid.eta = mapped(model.energy.edges_mev, [&](double e) { return grid.energy.from_energy(e); });
    if (model.radial) {
        if (model.pitch_angle.edges_deg.back() < 90 - 1e-9) {
            throw InputError("grid.pitch_angle: with several shells the last edge must be 90 deg");
        }
        const double width = (grid.eta.back() - grid.eta.front()) / double(grid.eta.size() - 1);
        for (std::size_t j = 1; j + 1 < grid.eta.size(); ++j) {
            grid.eta[j] = grid.eta.front() + double(j) * width;
        }
        extend_to_inner_shells(model, shells, grid);
    }
    return grid;
}

/// The first cell whose centre is clear above `limit`.
int first_cell_above(const std::vector<double>& edges, double limit) {
    int i = 0;
    while (i + 1 < std::ssize(edges) &&
           std::lerp(edges[i], edges[i + 1], 0.5 - clearance) < limit) {
        ++i;
    }
    return i;
}

/// One past the last cell whose centre is clear below `limit`.
int end_cell_below(const std::vector<double>& edges, double limit) {
    int i = static_cast<int>(edges.size()) - 1;
    while (i > 0 && std::lerp(edges[i - 1], edges[i], 0.5 + clearance) > limit) {
        --i;
    }
    return i;
}

class ShellBuilder {
  public:
    ShellBuilder(const Model& model, const SharedGrid& grid, double l_star)
        : model_(model), grid_(grid), l_star_(l_star), chart_(grid.chart(l_star)),
          lowest_xi_(model.radial ? chart_.xi_of(lowest_y(model, l_star)) : grid.xi.front()),
          first_column_(first_cell_above(grid.xi, lowest_xi_)),
          x_edges_(grid.xi.begin() + first_column_, grid.xi.end()) {}

    ShellLayout build(double thickness) && {
        choose_rows();
        const Boundaries& sides = model_.boundaries;
        nodes_ =
            fv::rectangle_nodes(x_edges_, y_edges_,
                                {kind_of(sides.low_pitch_angle), kind_of(sides.high_pitch_angle),
                                 kind_of(sides.low_energy), kind_of(sides.high_energy)});
        const fv::Shape shape{int(x_edges_.size()) - 1, int(y_edges_.size()) - 1};
        sites_.resize(shape.size());
        fv::Array mass = shape.array();
        for (int i = -1; i <= shape.nx; ++i) {
            place_column(shape, i, mass);
        }
        slide_outer_nodes(shape);
        std::vector<double> column_y =
            mapped(midpoints(x_edges_), [&](double xi) { return chart_.place(xi, y_edges_[0]).y; });
        std::vector<double> row_edges = mapped(
            y_edges_, [&](double eta) { return within(chart_.place(lowest_xi_, eta).energy_mev); });
        return {l_star_,
                physics::electrons_per_shell_integral(l_star_) * thickness,
                thickness,
                std::move(chart_),
                {std::move(x_edges_), std::move(y_edges_), std::move(nodes_)},
                first_column_,
                first_row_,
                lowest_xi_,
                std::move(sites_),
                std::move(mass),
                std::move(row_edges),
                std::move(column_y)};
    }

  private:
    [[nodiscard]] double least_mev() const { return model_.energy.edges_mev.front(); }
    [[nodiscard]] double most_mev() const { return model_.energy.edges_mev.back(); }
    [[nodiscard]] double within(double mev) const {
        return std::clamp(mev, least_mev(), most_mev());
    }

    void choose_rows() {
        first_row_ = static_cast<int>(grid_.eta.size());
        int end_row = 0;
        bool every_column_has_cells = x_edges_.size() > 1;
        for (const double xi : midpoints(x_edges_)) {
            const int first = first_cell_above(grid_.eta, chart_.eta_of(xi, least_mev()));
            const int end = end_cell_below(grid_.eta, chart_.eta_of(xi, most_mev()));
            every_column_has_cells = every_column_has_cells && first < end;
            first_row_ = std::min(first_row_, first);
            end_row = std::max(end_row, end);
        }
        if (!every_column_has_cells) {
            throw InputError(
                fmt::format("grid: the shell at L* = {:.4g} has no cells. Use more cells "
                            "in pitch angle and energy, or a larger least L*.",
                            l_star_));
        }
        y_edges_.assign(grid_.eta.begin() + first_row_, grid_.eta.begin() + end_row + 1);
    }

    void place_column(const fv::Shape& shape, int i, fv::Array& mass) {
        const bool on_side = i < 0 || i == shape.nx;
        const Route side = i < 0 ? Route::low_pitch_angle : Route::high_pitch_angle;
        const double xi = i < 0 ? lowest_xi_ : nodes_[shape.index(i, 0)].x;
        const double bottom = chart_.eta_of(xi, least_mev());
        const double top = chart_.eta_of(xi, most_mev());
        const int first = on_side ? 0 : first_cell_above(y_edges_, bottom);
        const int end = on_side ? shape.ny : end_cell_below(y_edges_, top);
        for (int j = -1; j <= shape.ny; ++j) {
            const int k = shape.index(i, j);
            fv::Node& node = nodes_[k];
            node.x = xi;
            const Place place = chart_.place(xi, node.y);
            sites_[k] = {place.y, within(place.energy_mev), side};
            if (j >= first && j < end) {
                const double area =
                    on_side ? 0 : (x_edges_[i + 1] - x_edges_[i]) * (y_edges_[j + 1] - y_edges_[j]);
                mass[k] = area * place.jacobian();
            } else if (!on_side || kind_of(boundary_of(model_, side)) == fv::NodeKind::wall) {
                const bool low = j < first;
                sites_[k] = {place.y, low ? least_mev() : most_mev(),
                             low ? Route::low_energy : Route::high_energy};
                node = {kind_of(boundary_of(model_, sites_[k].side)), xi, low ? bottom : top};
            }
        }
    }

    /// Where a slanted side cuts a row, the flux into the row needs the slope of f along the side.
    /// The next node outwards, which no cell touches, gives it from half a column along the side.
    void slide_outer_nodes(const fv::Shape& shape) {
        const auto is_unknown = [&](int i, int j) {
            return nodes_[shape.index(i, j)].kind == fv::NodeKind::unknown;
        };
        for (int j = 0; j < shape.ny; ++j) {
            for (int i = 0; i < shape.nx; ++i) {
                const int k = shape.index(i, j);
                const int towards = is_unknown(i - 1, j) ? -1 : 1;
                const int outwards = sites_[k].side == Route::low_energy ? -1 : 1;
                if (nodes_[k].kind != fv::NodeKind::fixed || !is_unknown(i + towards, j) ||
                    is_unknown(i + towards, j + outwards)) {
                    continue;
                }
                const int outer = shape.index(i, j + outwards);
                const double xi = 0.5 * (nodes_[k].x + nodes_[k + towards].x);
                nodes_[outer].x = xi;
                nodes_[outer].y = chart_.eta_of(xi, sites_[k].energy_mev);
                sites_[outer].y = chart_.place(xi, nodes_[outer].y).y;
            }
        }
    }

    const Model& model_;
    const SharedGrid& grid_;
    double l_star_;
    Chart chart_;
    double lowest_xi_;
    int first_column_;
    int first_row_ = 0;
    std::vector<double> x_edges_;
    std::vector<double> y_edges_;
    std::vector<fv::Node> nodes_;
    std::vector<Site> sites_;
};

} // namespace

int ShellLayout::unknown_node(int column, int row) const {
    const fv::Shape& shape = mesh.shape();
    const int i = column - first_column;
    const int j = row - first_row;
    const bool inside = i >= 0 && j >= 0 && i < shape.nx && j < shape.ny;
    return inside && mesh.is_unknown(shape.index(i, j)) ? shape.index(i, j) : -1;
}

OutputGrid output_grid(const Model& model) {
    const AngleCoordinate angle{model.pitch_angle.coordinate};
    const EnergyCoordinate energy{model.energy.exponent};
    const std::vector<double>& degrees = model.pitch_angle.edges_deg;
    const std::vector<double>& mev = model.energy.edges_mev;
    const std::vector<double> shells =
        model.radial ? model.radial->l_edges : std::vector{model.l_star, model.l_star};
    const auto xi = midpoints(mapped(degrees, [&](double a) { return angle.from_degrees(a); }));
    const auto eta = midpoints(mapped(mev, [&](double e) { return energy.from_energy(e); }));
    return {{midpoints(shells), shells},
            {mapped(eta, [&](double value) { return energy.energy(value); }), mev},
            {mapped(xi, [&](double value) { return angle.degrees(value); }), degrees}};
}

double level_of(const Model& model, const OutputGrid& grid) {
    const OutputAxis& shells = grid.l_star;
    const double middle = 0.5 * (shells.edges.front() + shells.edges.back());
    return std::clamp(model.radial ? model.radial->level_l.value_or(middle) : middle,
                      shells.centres.front(), shells.centres.back());
}

std::vector<ShellLayout> shell_layouts(const Model& model, const OutputGrid& grid, double level_l) {
    const OutputAxis& shells = grid.l_star;
    const SharedGrid shared = shared_grid(model, shells.centres, level_l);
    std::vector<std::optional<ShellLayout>> built(shells.centres.size());
    fv::team::share(built.size(), [&](std::size_t n) {
        const double thickness = model.radial ? shells.edges[n + 1] - shells.edges[n] : 1;
        built[n] = ShellBuilder(model, shared, shells.centres[n]).build(thickness);
    });
    std::vector<ShellLayout> layouts;
    layouts.reserve(built.size());
    for (std::optional<ShellLayout>& layout : built) {
        layouts.push_back(std::move(layout).value());
    }
    return layouts;
}

const Boundary& boundary_of(const Model& model, Route side) {
    const Boundaries& b = model.boundaries;
    const std::array<const Boundary*, 6> sides{&b.low_pitch_angle, &b.high_pitch_angle,
                                               &b.low_energy,      &b.high_energy,
                                               &b.inner_l,         &b.outer_l};
    return *sides.at(static_cast<std::size_t>(side));
}

} // namespace beltsim::engine
