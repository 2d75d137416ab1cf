#pragma once

namespace beltsim::fv {

/// The flux schemes of Dahmen, Droniou and Rogier, and the linear one that they all reduce to.
enum class Scheme { r_nlmpfa, nlmpfa, nltpfa, linear };

/// What the tolerance of the nonlinear iteration applies to.
enum class Criterion {
    cell,      ///< the change of each cell, relative to its own value
    increment, ///< the largest change, relative to the largest value
    residual,  ///< |A(f) f − B| / |B| in the 2-norm
};

/// How R-NLMPFA's (c1, c2) are chosen to meet the monotonicity conditions.
enum class Relaxation { per_cell, global };

enum class LinearSolver {
    automatic, ///< multigrid in accelerated iterations, with the direct solver as its fallback
    direct,
};

struct SolverSettings {
    Scheme scheme = Scheme::r_nlmpfa;
    Criterion criterion = Criterion::cell;
    /// Zero selects the criterion's default: see tolerance_of.
    double tolerance = 0;
    /// Above 100 it also lets an accelerated (R-)NLMPFA that is stuck turn to slower methods,
    /// which may add ten times as many, or thirty on a small grid.
    int max_iterations = 300;
    /// False gives the paper's plain Picard iteration.
    bool accelerate = true;
    Relaxation relaxation = Relaxation::per_cell;
    LinearSolver linear_solver = LinearSolver::automatic;
    /// Values below this fraction of the largest are controlled absolutely, not relatively.
    double floor = 1e-25;
};

/// The tolerance in force.
[[nodiscard]] constexpr double tolerance_of(const SolverSettings& settings) {
    if (settings.tolerance > 0) {
        return settings.tolerance;
    }
    return settings.criterion == Criterion::cell ? 1e-5 : 1e-6;
}

} // namespace beltsim::fv
