#pragma once

#include "fv/array.hpp"
#include "fv/team.hpp"

#include <algorithm>
#include <array>
#include <concepts>
#include <numeric>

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

struct Range {
    int begin = 0;
    int end = 0;
};

/// Work on fewer nodes gains nothing from threads.
inline constexpr int fewest_nodes_for_threads = 12000;
inline constexpr int most_parts = 32;

/// Calls work(part's number, range) for parts of `count` items, which start at multiples of
/// `grain`. They are independent, and run on several threads if the whole work is on enough
/// `nodes`. The parts do not depend on the number of threads.
template <class Work> void for_parts(int nodes, int count, int grain, const Work& work) {
    if (nodes < fewest_nodes_for_threads) {
        work(0, Range{0, count});
        return;
    }
    const int grains = (count + grain - 1) / grain;
    const int parts = std::min({2 * (nodes / fewest_nodes_for_threads), grains, most_parts});
    team::share(parts, [&](std::size_t part) {
        [[maybe_unused]] const FlushDenormals flush;
        const auto start_of = [&](std::size_t n) {
            return static_cast<int>(grains * n / parts) * grain;
        };
        work(part, Range{start_of(part), std::min(count, start_of(part + 1))});
    });
}

/// Calls work(range) in that way for the entries of an array, in whole cache lines.
template <class Work> void for_ranges(std::size_t entries, const Work& work) {
    const int count = static_cast<int>(entries);
    for_parts(count, count, 16, [&](std::size_t, Range range) { work(range); });
}

/// The same, and it adds up what the calls return, in their order.
template <class Work> [[nodiscard]] auto sum_ranges(int count, const Work& work) {
    if (count < fewest_nodes_for_threads) {
        return work(Range{0, count});
    }
    std::array<decltype(work(Range{})), most_parts> sums{};
    for_parts(count, count, 16, [&](std::size_t part, Range range) { sums[part] = work(range); });
    return std::accumulate(sums.begin() + 1, sums.end(), sums.front());
}

/// Calls work(0) to work(count − 1) in that way. A reduction keeps one result for each call.
template <class Work> void for_items(int nodes, int count, const Work& work) {
    for_parts(nodes, count, 1, [&](std::size_t, Range range) {
        for (int item = range.begin; item < range.end; ++item) {
            work(item);
        }
    });
}

/// The same for work on a whole shape, without denormal numbers.
template <class Work> void for_rows(const Shape& shape, int count, const Work& work) {
    [[maybe_unused]] const FlushDenormals flush;
    for_items(shape.size(), count, work);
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
