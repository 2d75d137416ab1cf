#pragma once

#include "fv/array.hpp"
#include "fv/team.hpp"

#include <algorithm>
#include <concepts>

#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

/// Compiles a kernel for each generation of x86-64; the loader picks one. Jump threading would turn
/// its minima and maxima into branches.
#if defined(__x86_64__) && !defined(__clang__) && __GNUC__ >= 12
#define BELTSIM_KERNEL                                                                             \
    __attribute__((target_clones("default", "arch=x86-64-v3", "arch=x86-64-v4"),                   \
                   optimize("no-thread-jumps")))
#else
#define BELTSIM_KERNEL
#endif

namespace beltsim::fv {

/// Treats numbers below 1e-308 as zero within a scope. The tail of a front passes through them,
/// and x86-64 handles them a hundred times more slowly.
class FlushDenormals {
  public:
    FlushDenormals(const FlushDenormals&) = delete;
    FlushDenormals& operator=(const FlushDenormals&) = delete;
#if defined(__x86_64__)
    FlushDenormals() { _mm_setcsr(saved_ | 0x8040U); }
    ~FlushDenormals() { _mm_setcsr(saved_); }

  private:
    unsigned saved_ = _mm_getcsr();
#else
    FlushDenormals() = default;
#endif
};

/// Calls work(0) to work(count − 1), which are independent, on several threads where the shape is
/// large enough to gain. A reduction keeps one partial result for each call, so that no result
/// depends on the number of threads.
template <class Work> void for_rows(const Shape& shape, int count, const Work& work) {
    constexpr int fewest_nodes_for_threads = 12000;
    constexpr int most_parts = 64;
    const int parts = shape.size() < fewest_nodes_for_threads ? 1 : std::min(count, most_parts);
    const auto do_part = [&](std::size_t part) {
        [[maybe_unused]] const FlushDenormals flush;
        const auto start_of = [&](std::size_t n) { return static_cast<int>(count * n / parts); };
        for (int item = start_of(part), end = start_of(part + 1); item < end; ++item) {
            work(item);
        }
    };
    if (parts == 1) {
        do_part(0);
    } else {
        team::share(parts, do_part);
    }
}

/// Calls work(j, begin, end) with the range of nodes of each row of cells.
template <class Work> void for_cell_rows(const Shape& shape, const Work& work) {
    for_rows(shape, shape.ny, [&](int j) { work(j, shape.index(0, j), shape.index(shape.nx, j)); });
}

/// std::min and std::max by value, which compilers turn into vector instructions more readily.
[[gnu::always_inline]] inline double lesser(double a, double b) { return a < b ? a : b; }
[[gnu::always_inline]] inline double greater(double a, double b) { return a > b ? a : b; }
template <std::same_as<float> Real> [[gnu::always_inline]] inline Real lesser(Real a, Real b) {
    return a < b ? a : b;
}
template <std::same_as<float> Real> [[gnu::always_inline]] inline Real greater(Real a, Real b) {
    return a > b ? a : b;
}

} // namespace beltsim::fv
