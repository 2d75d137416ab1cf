#pragma once

#include "fv/problem.hpp"

/// Tridiagonal solves on the arrays of a RadialBundle. An entry without capacity keeps its value,
/// which is how a line's ends hold their Dirichlet values.
namespace beltsim::engine::lanes {

/// Lanes are padded to a multiple of this.
inline constexpr int vector_width = 4;

/// The extent of the arrays: `size` entries in levels of `width`.
struct Extent {
    int width = 0;
    int size = 0;
};

/// A backward Euler step, eliminated: forwards x = keep · x + inward · (x on the level before),
/// and then backwards x += outward · (x on the next level).
struct Factors {
    fv::Array keep;
    fv::Array inward;
    fv::Array outward;
    /// Of each pivot, the part that is not the link to the next level.
    fv::Array share;
};

/// Eliminates capacity (hold · x − old x)/span + sink · x + the fluxes = 0 by row sums, without
/// subtraction. `sink` is null or capacity/τ.
void factor(Extent extent, const double* capacity, const double* link, const double* sink,
            const double* hold, double span_s, Factors& out);

/// Solves for x, from the old x. `old` may be x.
void substitute(Extent extent, const Factors& factors, const double* old, double* x);

/// Replaces each pull with its hold.
void find_holds(Extent extent, double span_s, double* pull);

/// out = hold · x. Returns false if an entry with capacity is outside the bounds by more than
/// rounding; `outside` is then positive in its lane, and otherwise zero. What rounding has taken
/// outside is moved back, and so is all else if `is_strict`.
[[nodiscard]] bool release(Extent extent, const double* capacity, const double* hold,
                           const double* x, fv::Bounds bounds, bool is_strict, double* outside,
                           double* out);

/// The factors that make the links exact for the exponential that the profile follows, as
/// fv::ExponentialFit does. `reach` goes as 1/distance, and `scratch` has room for two arrays.
void fit_links(Extent extent, const double* capacity, const double* reach, const double* profile,
               double* scratch, double* factors);

void multiply(std::span<const double> factors, double* values);

/// Adds the values times a factor for each level but the last. The first term starts the sum.
void add_scaled_levels(Extent extent, const double* values, const double* factors, bool is_first,
                       double* sum);

} // namespace beltsim::engine::lanes
