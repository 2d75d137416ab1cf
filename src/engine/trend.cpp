#include "engine/trend.hpp"

#include "fv/rows.hpp"

#include <cmath>

namespace beltsim::engine {

BELTSIM_KERNEL void measure_rate(const fv::Array& before, const fv::Array& after, double span_s,
                                 fv::Array& rate) {
    const std::size_t size = rate.size();
    const double factor = 2 / span_s;
#pragma omp simd
    for (std::size_t k = 0; k < size; ++k) {
        rate[k] =
            factor * ((after[k] - before[k]) / (std::abs(after[k]) + std::abs(before[k]) + 1e-290));
    }
}

BELTSIM_KERNEL void follow_rate(std::span<const double> f, std::span<const double> rate,
                                double span_s, std::span<double> guess) {
    constexpr double most = 0.8;
    const std::size_t size = f.size();
#pragma omp simd
    for (std::size_t k = 0; k < size; ++k) {
        const double half = fv::greater(-most, fv::lesser(most, 0.5 * span_s * rate[k]));
        guess[k] = f[k] * ((1 + half) / (1 - half));
    }
}

BELTSIM_KERNEL void continue_rate(const fv::Array& base, const fv::Array& newer,
                                  const fv::Array& older, double span_s, fv::Array& next) {
    const double slight = 0.05 / span_s;
    const std::size_t size = base.size();
#pragma omp simd
    for (std::size_t k = 0; k < size; ++k) {
        const double most = std::abs(base[k]) + slight;
        next[k] = base[k] + fv::greater(-most, fv::lesser(most, newer[k] - older[k]));
    }
}

} // namespace beltsim::engine
