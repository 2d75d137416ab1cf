#pragma once

#include "fv/rows.hpp"

#include <cmath>
#include <numbers>

/// Alexander's two-stage, L-stable SDIRK method, as two backward Euler solves:
///
///     f1 = f0 + γ h k1,        f2 = [f0 + b h k1] + (1 − b) h k2.
///
/// b = 1 − γ gives second order. Each solve keeps the bounds if its start does, so b is lowered
/// until the bracket is within them. At b = γ the bracket is f1, which always is.
namespace beltsim::engine::sdirk {

inline constexpr double gamma = 1 - std::numbers::sqrt2 / 2;
inline constexpr double full_weight = 1 - gamma;

/// The bracket.
[[nodiscard]] inline double second_start(double f0, double f1, double b) {
    return f1 + (b / gamma - 1) * (f1 - f0);
}

/// In a form that compilers turn into vector instructions.
[[nodiscard]] inline bool is_within(double value, double lower, double upper) {
    return fv::greater(lower, fv::lesser(upper, value)) == value;
}

/// The largest b with which the bracket stays between `lower` and `upper`, less a little for
/// rounding.
[[nodiscard]] inline double largest_weight(double f0, double f1, double lower, double upper) {
    const double room = ((f1 < f0 ? lower : upper) - f1) / (f1 - f0);
    const double lowered = gamma * (1 + 0.999 * fv::greater(room, 0.0));
    return is_within(second_start(f0, f1, full_weight), lower, upper) ? full_weight : lowered;
}

struct LimitedStart {
    double value;
    /// What it has more than the bracket.
    double excess;
};

/// The bracket at the full weight, unless f1 has gone more than a third of the way from f0 to a
/// bound. The distance from it then shrinks by the cube of that stage's factor, which is about what
/// an exponential decay needs.
[[nodiscard]] inline LimitedStart limited_start(double f0, double f1, double lower, double upper) {
    constexpr double full_reach = full_weight / gamma - 1;
    const double change = f1 - f0;
    const double room = std::abs((change < 0 ? lower : upper) - f0) + 1e-290;
    const double left = fv::greater(1 - std::abs(change) / room, 0.0);
    const double reach = fv::lesser(full_reach, left * (1 + left * (1 + left)));
    return {fv::greater(lower, fv::lesser(upper, f1 + reach * change)),
            (reach - full_reach) * change};
}

/// f2 − (f0 + h k1), which is (1 − b)(1 − γ) h² f'' to leading order.
[[nodiscard]] inline double defect(double f0, double f1, double f2) {
    return (f2 - f0) - (f1 - f0) / gamma;
}

/// The relative error of a step, from its relative defect. The third-order term is that of an
/// exponential with the same curvature.
[[nodiscard]] inline double error_from_defect(double relative_defect, double b) {
    constexpr double error_constant = 0.0404;
    const double curvature = relative_defect / ((1 - b) * (1 - gamma));
    return curvature * ((1 - gamma) * (full_weight - b) + error_constant * std::sqrt(curvature));
}

} // namespace beltsim::engine::sdirk
