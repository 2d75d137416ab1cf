#include "engine/stages.hpp"

#include "engine/hold.hpp"
#include "engine/sdirk.hpp"
#include "fv/rows.hpp"

namespace beltsim::engine {

BELTSIM_KERNEL void pose_stage(const fv::Array& mass, const fv::Array& rate,
                               const fv::Array& supply, double span_s, const fv::Array& start,
                               fv::Array& weight, fv::Array& target) {
    const std::size_t size = mass.size();
    const double pace = 1 / span_s;
    const double *masses = mass.data(), *starts = start.data();
    double *weights = weight.data(), *targets = target.data();
    if (rate.empty() && supply.empty()) {
#pragma omp simd
        for (std::size_t k = 0; k < size; ++k) {
            weights[k] = masses[k] * pace;
            targets[k] = starts[k];
        }
        return;
    }
    // An empty array counts zero times the masses.
    const double* rates = rate.empty() ? masses : rate.data();
    const double* supplies = supply.empty() ? masses : supply.data();
    const double losing_s = rate.empty() ? 0 : span_s;
    const double gaining_s = supply.empty() ? 0 : span_s;
#pragma omp simd
    for (std::size_t k = 0; k < size; ++k) {
        const double decay = 1 + rates[k] * losing_s;
        weights[k] = masses[k] * pace * decay;
        targets[k] = (starts[k] + supplies[k] * gaining_s) / decay;
    }
}

BELTSIM_KERNEL double least_weight(const fv::Mesh& mesh, const fv::Array& f0, const fv::Array& f1,
                                   fv::Bounds bounds, const fv::SolverSettings& solver,
                                   double floor) {
    const double noise = std::min(fv::tolerance_of(solver), 1e-5);
    const double *unknown = mesh.unknown().data(), *before = f0.data(), *after = f1.data();
    const std::size_t size = f0.size();
    const double lower = bounds.lower;
    const double upper = bounds.upper;
    double least = sdirk::full_weight;
    double outside = 0;
#pragma omp simd reduction(max : outside)
    for (std::size_t k = 0; k < size; ++k) {
        const double start = sdirk::second_start(before[k], after[k], sdirk::full_weight);
        outside =
            fv::greater(outside, fv::lesser(fv::greater(lower - start, start - upper), unknown[k]));
    }
    if (outside == 0) {
        return least;
    }
#pragma omp simd reduction(min : least)
    for (std::size_t k = 0; k < size; ++k) {
        const double allowed = sdirk::largest_weight(before[k], after[k], lower, upper);
        const bool counts = unknown[k] * std::abs(after[k] - before[k]) > noise * after[k] + floor;
        least = fv::lesser(least, counts ? allowed : sdirk::full_weight);
    }
    return least;
}

BELTSIM_KERNEL void start_second_stage(const fv::Array& f0, const fv::Array& f1, double b,
                                       fv::Bounds bounds, fv::Array& start) {
    const double *before = f0.data(), *after = f1.data();
    double* out = start.data();
    const std::size_t size = f0.size();
    const double lower = bounds.lower;
    const double upper = bounds.upper;
#pragma omp simd
    for (std::size_t k = 0; k < size; ++k) {
        const double value = sdirk::second_start(before[k], after[k], b);
        out[k] = sdirk::is_within(value, lower, upper) ? value : after[k];
    }
}

BELTSIM_KERNEL void start_within_bounds(const fv::Array& f0, const fv::Array& f1, fv::Bounds bounds,
                                        fv::Array& start, fv::Array& excess) {
    const double *before = f0.data(), *after = f1.data();
    double *starts = start.data(), *excesses = excess.data();
    const std::size_t size = f0.size();
    const double lower = bounds.lower;
    const double upper = bounds.upper;
#pragma omp simd
    for (std::size_t k = 0; k < size; ++k) {
        const auto [value, added] = sdirk::limited_start(before[k], after[k], lower, upper);
        starts[k] = value;
        excesses[k] = added;
    }
}

BELTSIM_KERNEL void follow_pull(const fv::Array& start, const fv::Array& pull, double span_s,
                                fv::Array& guess) {
    const std::size_t size = start.size();
#pragma omp simd
    for (std::size_t k = 0; k < size; ++k) {
        guess[k] = start[k] / hold_of(pull[k], span_s);
    }
}

BELTSIM_KERNEL void measure_pull(const fv::Array& start, const fv::Array& f, double span_s,
                                 fv::Array& pull) {
    constexpr double tiny = 1e-280;
    const std::size_t size = start.size();
    const double pace = 1 / span_s;
#pragma omp simd
    for (std::size_t k = 0; k < size; ++k) {
        const double hold = (std::abs(start[k]) + tiny) / (std::abs(f[k]) + tiny);
        pull[k] = (within_holds(hold) - 1) * pace;
    }
}

BELTSIM_KERNEL double weighted_sum(const fv::Array& mass, const fv::Array& rate,
                                   const fv::Array* f) {
    const double *masses = mass.data(), *rates = rate.data();
    const std::size_t size = rate.size();
    double sum = 0;
    if (f == nullptr) {
#pragma omp simd reduction(+ : sum)
        for (std::size_t k = 0; k < size; ++k) {
            sum += masses[k] * rates[k];
        }
        return sum;
    }
    const double* values = f->data();
#pragma omp simd reduction(+ : sum)
    for (std::size_t k = 0; k < size; ++k) {
        sum += masses[k] * rates[k] * values[k];
    }
    return sum;
}

void euler_defect(const fv::Array& f0, const fv::Array& rate, double step_s, const fv::Array& f1,
                  fv::Array& defect) {
    defect.resize(f0.size());
    for (std::size_t k = 0; k < f0.size(); ++k) {
        defect[k] = 0.5 * (f1[k] - f0[k] * (1 + step_s * rate[k]));
    }
}

void sdirk_defect(const fv::Array& f0, const fv::Array& f1, const fv::Array& f2,
                  fv::Array& defect) {
    defect.resize(f0.size());
    for (std::size_t k = 0; k < f0.size(); ++k) {
        defect[k] = sdirk::defect(f0[k], f1[k], f2[k]);
    }
}

BELTSIM_KERNEL Sizes relative_sizes(const fv::Mesh& mesh, const fv::Array& defect,
                                    const fv::Array& f0, const fv::Array& f1, double floor) {
    const double *unknown = mesh.unknown().data(), *defects = defect.data();
    const double *before = f0.data(), *after = f1.data();
    const std::size_t size = f0.size();
    double largest = 0;
    double squares = 0;
#pragma omp simd reduction(max : largest) reduction(+ : squares)
    for (std::size_t k = 0; k < size; ++k) {
        const double mean = 0.5 * (std::abs(after[k]) + std::abs(before[k]));
        const double relative = unknown[k] * std::abs(defects[k]) / (mean + floor);
        largest = fv::greater(relative, largest);
        squares += relative * relative;
    }
    return {largest, squares};
}

} // namespace beltsim::engine
