#pragma once

#include "engine/coordinates.hpp"
#include "engine/records.hpp"
#include "fv/mesh.hpp"

namespace beltsim::engine {

/// Where a node lies, and for a node outside the domain, the side that it has been moved onto.
struct Site {
    double y = 0;
    double energy_mev = 0;
    Route side = Route::low_pitch_angle;
};

/// The cells of one shell: a window of the grid in (ξ, η) that all shells share. Its unknown cells
/// are those whose centres lie within the configured pitch angles and energies on this shell.
struct ShellLayout {
    double l_star;
    /// Electrons for a unit of Σ mass · f; for a lone shell, electrons per unit of L*.
    double electrons_per_unit;
    /// The width in L*; 1 for a lone shell.
    double thickness;
    Chart chart;
    fv::Mesh mesh;
    int first_column;
    int first_row;
    /// ξ of the low pitch-angle side.
    double lowest_xi;
    std::vector<Site> sites;
    /// G |K|, and zero where a cell is not unknown.
    fv::Array mass;
    /// The energies of the rows' edges on the low pitch-angle side.
    std::vector<double> row_edges_mev;
    /// y at the middle of each column of cells.
    std::vector<double> column_y;

    /// The node of a cell of the shared grid, or −1 if that cell is not unknown here.
    [[nodiscard]] int unknown_node(int column, int row) const;
};

[[nodiscard]] OutputGrid output_grid(const Model& model);

/// Radial::level_l or its default, within the shells.
[[nodiscard]] double level_of(const Model& model, const OutputGrid& grid);

/// The rows have one energy each at `level_l`. Throws InputError if a shell has no cells.
[[nodiscard]] std::vector<ShellLayout> shell_layouts(const Model& model, const OutputGrid& grid,
                                                     double level_l);

[[nodiscard]] const Boundary& boundary_of(const Model& model, Route side);

} // namespace beltsim::engine
