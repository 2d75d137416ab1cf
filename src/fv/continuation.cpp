#include "fv/continuation.hpp"

#include <algorithm>
#include <cmath>

namespace beltsim::fv {
namespace {

/// The most that a step changes ln ε.
constexpr double longest_stride = 3;

} // namespace

Continuation::Continuation(const Problem& problem, std::span<const double> f, Goal goal,
                           DirectSolver& direct)
    : problem_(problem), goal_(goal), direct_(direct), system_(problem.mesh.shape()),
      start_(f.begin(), f.end()), f_(start_), trial_(start_), correction_(f.size()),
      defect_(f.size()), tangent_(f.size()), metric_{Array(f.size()), Array(f.size())} {
    for (int k = 0; k < std::ssize(f); ++k) {
        start_[k] = problem.mesh.is_unknown(k) ? problem.target[k] : f[k];
    }
}

bool Continuation::search(int& iterations, int limit) {
    const End end = follow_path(iterations, std::min(limit, iterations + int(patience_)));
    patience_ *= end == End::too_long ? 1.3 : 1;
    smoothing_.cross_share = 1 - std::pow(draw(), 2);
    // Bold steps jump over small folds, and careful ones keep to a sharp bend.
    slack_ = usual_slack * std::pow(3, end == End::too_long ? 2.5 * draw() - 0.5 : -2.5 * draw());
    return end == End::solved;
}

Continuation::End Continuation::follow_path(int& iterations, int limit) {
    constexpr int most_slips = 10;
    constexpr double nudge = 1e-4;
    smoothing_.epsilon = 10 * goal_.scale;
    f_ = start_;
    last_good_ = {};
    ++iterations;
    // From a linear scheme that is not positive definite, the path can run away.
    if (!find_correction(f_, smoothing_.epsilon, correction_) || direct_.is_reversed()) {
        return End::lost;
    }
    std::ranges::transform(f_, correction_, f_.begin(), std::plus{});
    double length = 1;
    for (int slips = 0; iterations < limit;) {
        assemble_smoothed(problem_, {smoothing_.epsilon * (1 + nudge), smoothing_.cross_share}, f_,
                          false, system_);
        tangent_ = system_.residual;
        ++iterations;
        if (!find_correction(f_, smoothing_.epsilon, correction_)) {
            return End::lost;
        }
        std::ranges::transform(tangent_, system_.residual, tangent_.begin(),
                               [](double nudged, double here) { return (nudged - here) / nudge; });
        direct_.solve(tangent_, tangent_);
        if (relative(tangent_, f_) < goal_.tolerance &&
            relative(correction_, f_) < goal_.tolerance) {
            if (finish(iterations, limit)) {
                return End::solved;
            }
            if (iterations == limit) {
                break;
            }
            ++iterations;
            if (!find_correction(f_, smoothing_.epsilon, correction_)) {
                return End::lost;
            }
        }
        slips += advance(length) ? 0 : 1;
        if (slips > most_slips || !(smoothing_.epsilon < 100 * goal_.scale)) {
            return End::lost;
        }
    }
    return End::too_long;
}

bool Continuation::find_correction(const Array& f, double epsilon, Array& correction) {
    assemble_smoothed(problem_, {epsilon, smoothing_.cross_share}, f, true, system_);
    if (!direct_.factor(system_.matrix)) {
        return false;
    }
    direct_.solve(system_.residual, correction);
    return true;
}

bool Continuation::finish(int& iterations, int limit) {
    std::ranges::transform(f_, correction_, trial_.begin(), std::plus{});
    for (int round = 0; round < 3 && iterations < limit; ++round) {
        ++iterations;
        if (!find_correction(trial_, 0, defect_)) {
            return false;
        }
        std::ranges::transform(trial_, defect_, trial_.begin(), std::plus{});
        if (relative(defect_, trial_) < goal_.tolerance) {
            return true;
        }
    }
    return false;
}

bool Continuation::advance(double& length) {
    constexpr int most_tries = 13;
    set_metric();
    const double direction = direct_.is_reversed() ? 1 : -1;
    const double squared_speed = dot(tangent_, tangent_) + 1;
    const double speed = std::sqrt(squared_speed);
    // From a correction at fixed ε to the nearest point of the path: the change of ln ε, and the
    // distance.
    const auto way_back = [&](const Array& correction) {
        const double shift = -dot(correction, tangent_) / squared_speed;
        const double squared = dot(correction, correction) - shift * shift * squared_speed;
        return std::pair{shift, squared < 0 ? 0 : std::sqrt(squared)};
    };
    const auto [shift, distance] = way_back(correction_);
    if (distance < 2 * slack_) {
        const bool is_new = f_ != last_good_.f;
        last_good_ = {f_, smoothing_.epsilon, length, is_new ? 1 : last_good_.damping / 3};
    } else if (last_good_.length > 0) {
        // The step was judged by the matrix of its start, and has left the path after all.
        f_ = last_good_.f;
        smoothing_.epsilon = last_good_.epsilon;
        length = last_good_.length / 4;
        return length > 1e-2;
    }
    length = std::clamp(length, 1e-4, longest_stride * speed);
    double damping = last_good_.length > 0 ? last_good_.damping : 1;
    for (int tries = 0;; ++tries) {
        const double stride = std::clamp(damping * shift + direction * length / speed,
                                         -longest_stride, longest_stride);
        const double growth = std::expm1(stride);
        for (std::size_t k = 0; k < f_.size(); ++k) {
            trial_[k] = f_[k] + damping * correction_[k] + growth * tangent_[k];
        }
        const Smoothing next{smoothing_.epsilon * (1 + growth), smoothing_.cross_share};
        assemble_smoothed(problem_, next, trial_, false, system_);
        direct_.solve(system_.residual, defect_);
        const bool is_near = way_back(defect_).second <
                             std::max(std::min(slack_, 0.5 * length), (1 - damping / 4) * distance);
        if (is_near || tries == most_tries) {
            std::swap(f_, trial_);
            smoothing_ = next;
            last_good_.length = std::min(last_good_.length, length);
            length *= tries == 0 ? 2 : 1;
            return is_near && damping > 0.1;
        }
        length *= 0.4 + 0.2 * draw();
        damping *= length < distance ? 0.5 : 1;
    }
}

void Continuation::set_metric() {
    // A difference below this share of f is mostly rounding.
    constexpr double noise = 1e-11;
    const Mesh& mesh = problem_.mesh;
    const int stride = mesh.shape().stride();
    for (const int axis : {0, 1}) {
        const int step = axis == 0 ? 1 : stride;
        for (int k = 0; k + stride < mesh.shape().size(); ++k) {
            const double size =
                std::abs(f_[k] - f_[k + step]) + smoothing_.epsilon + noise * std::abs(f_[k]);
            metric_[axis][k] = is_open(mesh, k, step) ? 1 / size : 0;
        }
    }
}

double Continuation::dot(const Array& a, const Array& b) const {
    const std::size_t stride = problem_.mesh.shape().stride();
    double sum = 0;
    for (std::size_t k = 0; k + stride < a.size(); ++k) {
        const double x = metric_[0][k];
        const double y = metric_[1][k];
        sum += ((a[k] - a[k + 1]) * x) * ((b[k] - b[k + 1]) * x) +
               ((a[k] - a[k + stride]) * y) * ((b[k] - b[k + stride]) * y);
    }
    return sum;
}

double Continuation::relative(const Array& change, const Array& f) const {
    double largest = 0;
    for (std::size_t k = 0; k < f.size(); ++k) {
        const double value = std::abs(change[k]) / (std::abs(f[k]) + goal_.floor);
        if (std::isnan(value)) {
            return HUGE_VAL;
        }
        largest = std::max(largest, value);
    }
    return largest;
}

} // namespace beltsim::fv
