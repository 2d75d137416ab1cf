#pragma once

#include "fv/assembly.hpp"

namespace beltsim::fv {

[[nodiscard]] double largest_magnitude(std::span<const double> values);

/// The largest change of a node relative to its own value and the floor.
[[nodiscard]] double largest_relative_change(std::span<const double> before,
                                             std::span<const double> after, double floor);

/// The monotone solve that follows convergence may move a cell by so many tolerances. More shows
/// that the corrections were small for another reason, such as a singular coarse grid.
inline constexpr double most_last_change = 10;

/// Measures how far an iteration is from convergence.
class StoppingRule {
  public:
    StoppingRule(const Shape& shape, const SolverSettings& settings);

    /// The criterion's value for the iterate `after`, which came from `system`, linearised about
    /// `before`. It is infinite if an iterate is not a number. Criterion::residual replaces
    /// system.residual with that of `after`.
    ///
    /// Once every cell's change is within the tolerance, Criterion::cell adds the particles
    /// that the residual leaves unaccounted for, as a share of those present.
    [[nodiscard]] double measure(const Problem& problem, LinearSystem& system,
                                 std::span<const double> before, std::span<const double> after,
                                 double floor);

  private:
    SolverSettings settings_;
    std::vector<std::array<double, 2>> row_results_;
};

} // namespace beltsim::fv
