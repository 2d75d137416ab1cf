#include "fv/pseudo_time.hpp"

#include "fv/smoothed.hpp"

#include <algorithm>
#include <cmath>

namespace beltsim::fv {
namespace {

/// Steps aim at this nonlinearity, and one with twice as much is taken again.
constexpr double usual_nonlinearity = 0.5;
/// A step with more than half of this drag always stands.
constexpr double most_drag = 8;
constexpr double least_drag = 1e-8;
/// With more drag, a small step does not show that f is near the solution.
constexpr double final_drag = 0.1;

} // namespace

PseudoTime::PseudoTime(const Problem& problem, std::span<const double> f, Goal goal,
                       StoppingRule& rule, DirectSolver& direct)
    : problem_(problem), goal_(goal), rule_(rule), direct_(direct), monotone_(problem.mesh.shape()),
      newton_(problem.mesh.shape()), f_(f.begin(), f.end()), step_(f.size()), next_(f_) {}

bool PseudoTime::search(int& iterations, int limit) {
    while (iterations < limit) {
        ++iterations;
        if (!find_step()) {
            drag_ *= 4;
            continue;
        }
        change_ = rule_.measure(problem_, monotone_, f_, next_, goal_.floor);
        const bool is_small = change_ < goal_.tolerance;
        if (is_small && drag_ <= final_drag) {
            f_ = next_;
            return true;
        }
        const double excess = is_small ? 0 : nonlinearity() / usual_nonlinearity;
        if (excess < 2 || drag_ > 0.5 * most_drag) {
            f_ = next_;
        }
        drag_ = std::clamp(drag_ * greater(lesser(excess, 3.0), 0.4), least_drag, most_drag);
    }
    return false;
}

bool PseudoTime::find_step() {
    assemble(problem_, {Scheme::nlmpfa}, f_, monotone_);
    assemble_smoothed(problem_, {}, f_, true, newton_);
    for (std::size_t n = 0; n < newton_.matrix.planes.size(); ++n) {
        Array& plane = newton_.matrix.planes[n];
        std::ranges::transform(plane, monotone_.matrix.planes[n], plane.begin(),
                               [&](double exact, double safe) { return exact + drag_ * safe; });
    }
    if (!direct_.factor(newton_.matrix) || direct_.is_reversed()) {
        return false;
    }
    direct_.solve(newton_.residual, step_);
    const auto [lower, upper] = goal_.bounds;
    for (int k = 0; k < std::ssize(f_); ++k) {
        if (problem_.mesh.is_unknown(k)) {
            const double least = std::isfinite(lower) ? std::lerp(lower, f_[k], 0.1) : lower;
            next_[k] = std::min(std::max(f_[k] + step_[k], least), upper);
        }
    }
    return std::isfinite(norm(step_));
}

double PseudoTime::nonlinearity() {
    const Shape& shape = problem_.mesh.shape();
    assemble_smoothed(problem_, {}, next_, false, newton_);
    Array& missed = newton_.residual;
    const auto subtract = [&](int di, int dj) {
        const double* entries = monotone_.matrix.at(di, dj);
        for (int k = shape.index(0, 0); k < shape.index(shape.nx, shape.ny - 1); ++k) {
            missed[k] -= drag_ * entries[k] * step_[k + dj * shape.stride() + di];
        }
    };
    subtract(0, 0);
    for_neighbours(subtract);
    direct_.solve(missed, missed);
    return norm(missed) / norm(step_);
}

double PseudoTime::norm(const Array& change) const {
    double squares = 0;
    for (int k = 0; k < std::ssize(f_); ++k) {
        if (problem_.mesh.is_unknown(k)) {
            squares += std::pow(change[k] / (std::abs(f_[k]) + goal_.floor), 2);
        }
    }
    return std::sqrt(squares);
}

} // namespace beltsim::fv
