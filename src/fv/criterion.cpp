#include "fv/criterion.hpp"

#include "fv/rows.hpp"

#include <cmath>
#include <numeric>

namespace beltsim::fv {
namespace {

constexpr double least_norm = 1e-280;

/// The largest change, relative to the cell and absolute.
BELTSIM_KERNEL std::array<double, 2> largest_changes(const double* before, const double* after,
                                                     double floor, int begin, int end) {
    double relative = 0;
    double absolute = 0;
    double poison = 0;
#pragma omp simd reduction(max : relative, absolute) reduction(+ : poison)
    for (int k = begin; k < end; ++k) {
        const double change = std::abs(after[k] - before[k]);
        const double size = greater(std::abs(before[k]), std::abs(after[k]));
        relative = greater(relative, change / (size + floor));
        absolute = greater(absolute, change);
        poison += 0 * change;
    }
    return poison == 0 ? std::array{relative, absolute} : std::array{HUGE_VAL, HUGE_VAL};
}

double two_norm(const Array& values) {
    const double scale = largest_magnitude(values) + least_norm;
    double sum = 0;
    for (const double value : values) {
        sum += (value / scale) * (value / scale);
    }
    return scale * std::sqrt(sum);
}

double imbalance(const LinearSystem& system) {
    return std::abs(std::reduce(system.residual.begin(), system.residual.end())) /
           (std::abs(std::reduce(system.rhs.begin(), system.rhs.end())) + least_norm);
}

} // namespace

BELTSIM_KERNEL double largest_magnitude(std::span<const double> values) {
    double largest = 0;
    const int size = static_cast<int>(values.size());
#pragma omp simd reduction(max : largest)
    for (int k = 0; k < size; ++k) {
        largest = greater(largest, std::abs(values[k]));
    }
    return largest;
}

double largest_relative_change(std::span<const double> before, std::span<const double> after,
                               double floor) {
    return largest_changes(before.data(), after.data(), floor, 0,
                           static_cast<int>(before.size()))[0];
}

StoppingRule::StoppingRule(const Shape& shape, const SolverSettings& settings)
    : settings_(settings), row_results_(shape.ny) {}

double StoppingRule::measure(const Problem& problem, LinearSystem& system,
                             std::span<const double> before, std::span<const double> after,
                             double floor) {
    for_cell_rows(problem.mesh.shape(), [&](int j, int begin, int end) {
        row_results_[j] = largest_changes(before.data(), after.data(), floor, begin, end);
    });
    double relative = 0;
    double absolute = 0;
    for (const auto& row : row_results_) {
        relative = greater(relative, row[0]);
        absolute = greater(absolute, row[1]);
    }
    if (!std::isfinite(absolute)) {
        return HUGE_VAL;
    }
    if (settings_.criterion == Criterion::cell) {
        return relative < tolerance_of(settings_) ? relative + imbalance(system) : relative;
    }
    if (settings_.criterion == Criterion::increment) {
        return absolute / (largest_magnitude(before) + floor);
    }
    assemble_residual(problem, settings_.scheme, after, system);
    return two_norm(system.residual) / (two_norm(system.rhs) + least_norm);
}

} // namespace beltsim::fv
