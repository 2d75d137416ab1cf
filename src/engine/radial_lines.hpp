#pragma once

#include "engine/boundary_values.hpp"
#include "engine/layout.hpp"

#include <span>

namespace beltsim::engine {

/// Where a line of constant invariants leaves the domain.
struct LineEnd {
    Route side = Route::inner_l;
    /// Its number among the boundary values, or −1 for zero flux.
    int value = -1;
    /// From the last shell to the side, in L*.
    double distance = 0;
};

/// One cell of the shared grid, on the shells where it is unknown. Each side moves one way with L*,
/// so those form one run.
struct RadialLine {
    int column = 0;
    int row = 0;
    int first_shell = 0;
    int shells = 0;
    /// Where its nodes start in RadialLines::nodes.
    int offset = 0;
    /// Electrons for a unit of f ΔL/L².
    double electrons_per_unit = 0;
    LineEnd inner;
    LineEnd outer;
};

struct RadialLines {
    std::vector<RadialLine> lines;
    /// For each shell of each line, the cell's node on that shell.
    std::vector<int> nodes;
    BoundaryValues boundary;
};

[[nodiscard]] RadialLines trace_lines(const Model& model, std::span<ShellLayout> layouts);

} // namespace beltsim::engine
