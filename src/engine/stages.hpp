#pragma once

#include "fv/problem.hpp"

/// The loops over a shell's nodes that lie between the solves of a step.
namespace beltsim::engine {

/// The weights and targets of a backward Euler solve from `start`, with ∂f/∂t = supply − rate · f
/// besides diffusion. `rate` and `supply` may be empty.
void pose_stage(const fv::Array& mass, const fv::Array& rate, const fv::Array& supply,
                double span_s, const fv::Array& start, fv::Array& weight, fv::Array& target);

/// The least sdirk::largest_weight of the unknown cells that changed by more than the solver's own
/// error and the floor.
[[nodiscard]] double least_weight(const fv::Mesh& mesh, const fv::Array& f0, const fv::Array& f1,
                                  fv::Bounds bounds, const fv::SolverSettings& solver,
                                  double floor);

/// sdirk::second_start, or f1 where that leaves the bounds.
void start_second_stage(const fv::Array& f0, const fv::Array& f1, double b, fv::Bounds bounds,
                        fv::Array& start);

/// sdirk::limited_start, and what it adds to each cell beyond sdirk::second_start.
void start_within_bounds(const fv::Array& f0, const fv::Array& f1, fv::Bounds bounds,
                         fv::Array& start, fv::Array& excess);

/// The first guess of a shell's solve: what is left of `start` if the pull goes on.
void follow_pull(const fv::Array& start, const fv::Array& pull, double span_s, fv::Array& guess);

/// The pull that takes `start` to f.
void measure_pull(const fv::Array& start, const fv::Array& f, double span_s, fv::Array& pull);

/// Σ mass · rate · f, or Σ mass · rate where f is null. `rate` may be empty.
[[nodiscard]] double weighted_sum(const fv::Array& mass, const fv::Array& rate, const fv::Array* f);

/// Half of what a backward Euler step to f1 adds to a forward one, by the last rate of growth.
void euler_defect(const fv::Array& f0, const fv::Array& rate, double step_s, const fv::Array& f1,
                  fv::Array& defect);

/// sdirk::defect.
void sdirk_defect(const fv::Array& f0, const fv::Array& f1, const fv::Array& f2, fv::Array& defect);

struct Sizes {
    double largest = 0;
    double squares = 0;
};

/// Of the unknown cells' defects, each relative to the mean of its f0 and f1 and the floor.
[[nodiscard]] Sizes relative_sizes(const fv::Mesh& mesh, const fv::Array& defect,
                                   const fv::Array& f0, const fv::Array& f1, double floor);

} // namespace beltsim::engine
