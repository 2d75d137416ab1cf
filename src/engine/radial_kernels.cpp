#include "engine/radial_kernels.hpp"

#include "engine/hold.hpp"
#include "fv/formulas.hpp"

#include <algorithm>

namespace beltsim::engine::lanes {

BELTSIM_KERNEL void factor(Extent extent, const double* capacity, const double* link,
                           const double* sink, const double* hold, double span_s, Factors& out) {
    const std::ptrdiff_t w = extent.width;
    const std::ptrdiff_t end = extent.size - w;
    double *keep = out.keep.data(), *inward = out.inward.data(), *outward = out.outward.data();
    double* share = out.share.data();
    const double pace = 1 / span_s;
    const double sinking = sink == nullptr ? 0 : 1;
    const double* sinks = sink == nullptr ? capacity : sink;
    std::fill_n(share, w, 1.0);
#pragma omp simd safelen(vector_width)
    for (std::ptrdiff_t k = w; k < end; ++k) {
        const double fixed = capacity[k] > 0 ? 0.0 : 1.0;
        const double own = capacity[k] * pace;
        const double sum = own * hold[k] + sinking * sinks[k] + link[k - w] * share[k - w];
        const double pivot = (1 - fixed) / (sum + (link[k] + fixed));
        share[k] = sum * pivot + fixed;
        keep[k] = own * pivot + fixed;
        inward[k] = link[k - w] * pivot;
        outward[k] = link[k] * pivot;
    }
}

BELTSIM_KERNEL void substitute(Extent extent, const Factors& factors, const double* old,
                               double* x) {
    const std::ptrdiff_t w = extent.width;
    const std::ptrdiff_t size = extent.size;
    const double *keep = factors.keep.data(), *inward = factors.inward.data();
    const double* outward = factors.outward.data();
    for (std::ptrdiff_t lane = 0; lane < w; ++lane) {
        x[lane] = old[lane];
        x[size - w + lane] = old[size - w + lane];
    }
#pragma omp simd safelen(vector_width)
    for (std::ptrdiff_t k = w; k < size - w; ++k) {
        x[k] = keep[k] * old[k] + inward[k] * x[k - w];
    }
    for (std::ptrdiff_t k = size - w - vector_width; k >= w; k -= vector_width) {
#pragma omp simd
        for (int lane = 0; lane < vector_width; ++lane) {
            x[k + lane] += outward[k + lane] * x[k + lane + w];
        }
    }
}

BELTSIM_KERNEL void find_holds(Extent extent, double span_s, double* pull) {
#pragma omp simd
    for (int k = 0; k < extent.size; ++k) {
        pull[k] = hold_of(pull[k], span_s);
    }
}

BELTSIM_KERNEL bool release(Extent extent, const double* capacity, const double* hold,
                            const double* x, fv::Bounds bounds, bool is_strict, double* outside,
                            double* out) {
    constexpr double rounding = 1e-13;
    const std::ptrdiff_t w = extent.width;
    const double lower = bounds.lower;
    const double upper = bounds.upper;
    const double moved_back = is_strict ? HUGE_VAL : 0;
    std::fill_n(outside, w, 0.0);
    for (std::ptrdiff_t level = w; level < extent.size - w; level += w) {
#pragma omp simd simdlen(vector_width)
        for (std::ptrdiff_t lane = 0; lane < w; ++lane) {
            const std::ptrdiff_t k = level + lane;
            const double value = hold[k] * x[k];
            const double within = fv::greater(lower, fv::lesser(upper, value));
            const double beyond = std::abs(value - within) - rounding * std::abs(value);
            out[k] = beyond > moved_back ? value : within;
            outside[lane] = fv::greater(outside[lane], fv::lesser(beyond, capacity[k]));
        }
    }
    return std::all_of(outside, outside + w, [](double beyond) { return beyond == 0; });
}

BELTSIM_KERNEL void fit_links(Extent extent, const double* capacity, const double* reach,
                              const double* profile, double* scratch, double* factors) {
    const int begin = extent.width;
    const int end = extent.size - 2 * extent.width;
    double *forward = scratch, *backward = scratch + extent.size;
    fv::bernoulli_factors(profile, capacity, reach, extent.width, forward, backward, begin, end);
#pragma omp simd
    for (int k = begin; k < end; ++k) {
        factors[k] = forward[k] * backward[k];
    }
}

BELTSIM_KERNEL void multiply(std::span<const double> factors, double* values) {
    const std::size_t size = factors.size();
#pragma omp simd
    for (std::size_t k = 0; k < size; ++k) {
        values[k] *= factors[k];
    }
}

BELTSIM_KERNEL void add_scaled_levels(Extent extent, const double* values, const double* factors,
                                      bool is_first, double* sum) {
    for (int level = 0; level < extent.size - extent.width; level += extent.width) {
        const double factor = *factors++;
#pragma omp simd simdlen(vector_width)
        for (int k = level; k < level + extent.width; ++k) {
            sum[k] = (is_first ? 0 : sum[k]) + factor * values[k];
        }
    }
}

} // namespace beltsim::engine::lanes
