#include "fv/single/multigrid.hpp"

#include "fv/rows.hpp"
#include "fv/single/lanes.hpp"

namespace beltsim::fv::single {
namespace {

using Level = Multigrid::Level;
using Half = Multigrid::Half;

/// Where no even row takes more than this share of its neighbours' values, relaxation is enough.
constexpr float weak_coupling = 0.5F;

int columns_of(const Shape& shape) { return std::max(shape.nx, lanes); }

/// From the nodes of a mesh to the halves of the finest level. The last block of columns overlaps
/// the one before it.
BELTSIM_KERNEL void to_lanes(const Shape& shape, const float* nodes, std::ptrdiff_t pitch,
                             float* even, float* odd) {
    // The ring, whose nodes are known, stands in for the rows that fill the last vector.
    for (const int parity : {0, 1}) {
        float* half = parity == 0 ? even : odd;
        for (int r = 0; r < pitch; r += lanes) {
            std::array<const float*, lanes> rows{};
            for (int n = 0; n < lanes; ++n) {
                rows[n] = nodes + shape.index(0, std::min(2 * (r + n) + parity, shape.ny));
            }
            for (int block = 0; block < shape.nx; block += lanes) {
                const std::ptrdiff_t i = std::min(block, columns_of(shape) - lanes);
                transpose([&](int n) { return rows[n] + i; },
                          [&](int n) { return half + (i + n) * pitch + r; });
            }
        }
    }
}

BELTSIM_KERNEL void from_lanes(const Shape& shape, const float* even, const float* odd,
                               std::ptrdiff_t pitch, float* nodes) {
    for (const int parity : {0, 1}) {
        const float* half = parity == 0 ? even : odd;
        for (int r = 0; r < pitch; r += lanes) {
            std::array<float*, lanes> rows{};
            for (int n = 0; n < lanes; ++n) {
                rows[n] = nodes + shape.index(0, std::min(2 * (r + n) + parity, shape.ny));
            }
            for (int block = 0; block < shape.nx; block += lanes) {
                const std::ptrdiff_t i = std::min(block, columns_of(shape) - lanes);
                transpose([&](int n) { return half + (i + n) * pitch + r; },
                          [&](int n) { return rows[n] + i; });
            }
        }
    }
}

/// From the odd rows of a level to the halves of the next.
BELTSIM_KERNEL void part_rows(const float* rows, std::ptrdiff_t pitch, const Level& coarse,
                              float* even, float* odd) {
    const std::ptrdiff_t p = coarse.pitch;
    const std::ptrdiff_t columns = coarse.columns;
    for (std::ptrdiff_t i = 0; i < columns; ++i) {
        for (std::ptrdiff_t r = 0; r < p; r += lanes) {
            const bool has_second = 2 * r + lanes < pitch;
            const Lanes a = at(rows + i * pitch + 2 * r);
            const Lanes b = has_second ? at(rows + i * pitch + 2 * r + lanes) : Lanes{};
            at(even + i * p + r) = __builtin_shufflevector(a, b, 0, 2, 4, 6, 8, 10, 12, 14);
            at(odd + i * p + r) = __builtin_shufflevector(a, b, 1, 3, 5, 7, 9, 11, 13, 15);
        }
    }
}

/// From the solution of a level to the odd rows of the one before.
BELTSIM_KERNEL void merge_rows(const Level& coarse, std::ptrdiff_t pitch, float* rows) {
    const float *even = coarse.even.x.data(), *odd = coarse.odd.x.data();
    const std::ptrdiff_t p = coarse.pitch;
    const std::ptrdiff_t columns = coarse.columns;
    for (std::ptrdiff_t i = 0; i < columns; ++i) {
        for (std::ptrdiff_t r = 0; r < p; r += lanes) {
            const bool has_second = 2 * r + lanes < pitch;
            const Lanes a = at(even + i * p + r);
            const Lanes b = at(odd + i * p + r);
            float* out = rows + i * pitch + 2 * r;
            at(out) = __builtin_shufflevector(a, b, 0, 8, 1, 9, 2, 10, 3, 11);
            if (has_second) {
                at(out + lanes) = __builtin_shufflevector(a, b, 4, 12, 5, 13, 6, 14, 7, 15);
            }
        }
    }
}

/// A half's three entries towards the row dj away.
struct Entries {
    Entries(const Half& half, int dj)
        : west(half.matrix[entry(-1, dj)].data()), middle(half.matrix[entry(0, dj)].data()),
          east(half.matrix[entry(1, dj)].data()) {}
    const float* west;
    const float* middle;
    const float* east;
};

BELTSIM_KERNEL void factor_halves(Level& level) {
    constexpr float least_pivot = 1e-30F; // for the empty rows that fill a vector
    const Entries a(level.even, 0);
    const Entries b(level.odd, 0);
    float *a_pivots = level.even.pivots.data(), *b_pivots = level.odd.pivots.data();
    const std::ptrdiff_t p = level.pitch;
    const std::ptrdiff_t end = level.columns * p;
    for (std::ptrdiff_t k = 0; k < end; k += lanes) {
        at(a_pivots + k) = 1 / (at(a.middle + k) + least_pivot -
                                at(a.west + k) * (at(a.east + k - p) * at(a_pivots + k - p)));
        at(b_pivots + k) = 1 / (at(b.middle + k) + least_pivot -
                                at(b.west + k) * (at(b.east + k - p) * at(b_pivots + k - p)));
    }
}

/// Sets the weights of interpolation, and returns the largest sum of a cell's two.
BELTSIM_KERNEL float find_weights(Level& level) {
    const Entries south(level.even, -1), line(level.even, 0), north(level.even, 1);
    const float* pivots = level.even.pivots.data();
    float *below = level.below.data(), *above = level.above.data();
    const std::ptrdiff_t p = level.pitch;
    const std::ptrdiff_t end = level.columns * p;
    for (std::ptrdiff_t k = 0; k < end; k += lanes) {
        const Lanes pivot = -at(pivots + k);
        const Lanes carried = at(line.west + k) * pivot;
        at(below + k) = (at(south.west + k) + at(south.middle + k) + at(south.east + k)) * pivot +
                        carried * at(below + k - p);
        at(above + k) = (at(north.west + k) + at(north.middle + k) + at(north.east + k)) * pivot +
                        carried * at(above + k - p);
    }
    for (std::ptrdiff_t k = end - p - lanes; k >= 0; k -= lanes) {
        const Lanes carried = at(line.east + k) * at(pivots + k);
        at(below + k) -= carried * at(below + k + p);
        at(above + k) -= carried * at(above + k + p);
    }
    float largest = 0;
#pragma omp simd reduction(max : largest)
    for (std::ptrdiff_t k = 0; k < end; ++k) {
        largest = greater(largest, below[k] + above[k]);
    }
    return largest;
}

/// Pᵀ A P, on the odd rows. Odd row r lies between the even rows r and r + 1.
BELTSIM_KERNEL void galerkin_product(const Level& level, Range range, Matrix& coarse) {
    const float *below = level.below.data(), *above = level.above.data();
    for (int di = -1; di <= 1; ++di) {
        const auto planes = [di](auto& matrix) {
            return std::array{matrix[entry(di, -1)].data(), matrix[entry(di, 0)].data(),
                              matrix[entry(di, 1)].data()};
        };
        const auto [south, centre, north] = planes(level.odd.matrix);
        const auto [even_south, even_centre, even_north] = planes(level.even.matrix);
        const auto [to_south, to_centre, to_north] = planes(coarse);
        const std::ptrdiff_t d = di * level.pitch;
        for (std::ptrdiff_t k = range.begin; k < range.end; k += lanes) {
            const Lanes down = at(above + k);
            const Lanes up = at(below + k + 1);
            const Lanes on_lower = at(south + k) + down * at(even_centre + k);
            const Lanes on_upper = at(north + k) + up * at(even_centre + k + 1);
            at(to_south + k) = down * at(even_south + k) + on_lower * at(below + k + d);
            at(to_north + k) = up * at(even_north + k + 1) + on_upper * at(above + k + 1 + d);
            at(to_centre + k) = at(centre + k) + down * at(even_north + k) +
                                up * at(even_south + k + 1) + on_lower * at(above + k + d) +
                                on_upper * at(below + k + 1 + d);
        }
    }
}

/// Takes from a value the terms of the rows below and above.
struct Neighbours {
    [[gnu::always_inline]] Neighbours(const Half& half, const float* rows_below)
        : south(half, -1), north(half, 1), x(rows_below) {}

    [[gnu::always_inline]] void subtract(std::ptrdiff_t k, std::ptrdiff_t p, Lanes& value) const {
        const float *below = x + k, *above = below + 1;
        value = (value - at(south.west + k) * at(below - p) - at(south.middle + k) * at(below) -
                 at(south.east + k) * at(below + p)) -
                (at(north.west + k) * at(above - p) + at(north.middle + k) * at(above) +
                 at(north.east + k) * at(above + p));
    }

    Entries south;
    Entries north;
    const float* x;
};

template <int vectors, bool onwards, class Step>
[[gnu::always_inline]] inline void walk_narrow(int columns, float* x, const Step& step) {
    Lanes carried[vectors] = {}; // NOLINT(modernize-avoid-c-arrays): see transpose
    for (int n = 0; n < columns; ++n) {
        const std::ptrdiff_t column = std::ptrdiff_t{onwards ? n : columns - 1 - n} * vectors;
#pragma GCC unroll 4
        for (int vector = 0; vector < vectors; ++vector) {
            const std::ptrdiff_t k = (column + vector) * lanes;
            step(k, carried[vector]);
            at(x + k) = carried[vector];
        }
    }
}

/// A recurrence along the rows: step(k, value) turns x in the column before into x at k. Where the
/// rows are few it stays in registers, since the way through memory is longer than the step.
template <bool onwards, class Step>
[[gnu::always_inline]] inline void walk(const Level& level, Range rows, float* x,
                                        const Step& step) {
    const std::ptrdiff_t p = level.pitch;
    switch (rows.end - rows.begin == p ? p / lanes : 0) {
    case 1:
        return walk_narrow<1, onwards>(level.columns, x, step);
    case 2:
        return walk_narrow<2, onwards>(level.columns, x, step);
    case 3:
        return walk_narrow<3, onwards>(level.columns, x, step);
    default:
        for (int n = 0; n < level.columns; ++n) {
            const std::ptrdiff_t column = (onwards ? n : level.columns - 1 - n) * p;
            for (std::ptrdiff_t k = column + rows.begin; k < column + rows.end; k += lanes) {
                Lanes value = at(x + (onwards ? k - p : k + p));
                step(k, value);
                at(x + k) = value;
            }
        }
    }
}

template <bool alone>
[[gnu::always_inline]] inline void solve_half(const Level& level, Range rows, Half& half,
                                              const float* rows_below) {
    const Entries line(half, 0);
    const float *pivots = half.pivots.data(), *rhs = half.rhs.data();
    float* x = half.x.data();
    const std::ptrdiff_t p = level.pitch;
    const Neighbours neighbours(half, rows_below);
    walk<true>(
        level, rows, x, [&](std::ptrdiff_t k, Lanes & carried) __attribute__((always_inline)) {
            Lanes value = at(rhs + k);
            if constexpr (!alone) {
                neighbours.subtract(k, p, value);
            }
            carried = value * at(pivots + k) - at(line.west + k) * at(pivots + k) * carried;
        });
    walk<false>(
        level, rows, x, [&](std::ptrdiff_t k, Lanes & carried) __attribute__((always_inline)) {
            carried = at(x + k) - at(line.east + k) * at(pivots + k) * carried;
        });
}

/// Solves the even or the odd rows, with the others as they are, or else `alone`: as zero.
BELTSIM_KERNEL void relax_rows(Level& level, Range rows, int parity, bool alone) {
    Half& half = parity == 0 ? level.even : level.odd;
    const float* rows_below = parity == 0 ? level.odd.x.data() - 1 : level.even.x.data();
    if (alone) {
        solve_half<true>(level, rows, half, rows_below);
    } else {
        solve_half<false>(level, rows, half, rows_below);
    }
}

void relax_half(Level& level, int parity, bool alone) {
    // Shorter runs of memory would lose more than the threads gain.
    constexpr int fewest_rows = 5 * line_floats;
    for_parts(2 * level.size(), level.pitch, fewest_rows,
              [&](std::size_t, Range rows) { relax_rows(level, rows, parity, alone); });
}

/// Calls work(n) for each plane of a level's matrix.
template <class Work> void for_entries(const Level& level, const Work& work) {
    for_items(2 * level.size(), std::tuple_size_v<Matrix>, work);
}

/// The residual of the odd rows while they are zero.
BELTSIM_KERNEL void odd_residual(const Level& level, Range range, float* out) {
    const std::ptrdiff_t p = level.pitch;
    const float* rhs = level.odd.rhs.data();
    const Neighbours neighbours(level.odd, level.even.x.data());
    for (std::ptrdiff_t k = range.begin; k < range.end; k += lanes) {
        Lanes value = at(rhs + k);
        neighbours.subtract(k, p, value);
        at(out + k) = value;
    }
}

} // namespace

Multigrid::Level& Multigrid::level(int number, int columns, int rows) {
    if (number == std::ssize(levels_)) {
        levels_.emplace_back();
    }
    Level& level = levels_[number];
    level.rows = rows;
    const int pitch = in_whole_vectors((rows + 1) / 2, lanes);
    if (columns != level.columns || pitch != level.pitch) {
        level.columns = columns;
        level.pitch = pitch;
        const auto resize = [&](Plane& plane) { plane.resize(columns * pitch, pitch + lanes); };
        for (Half* half : {&level.even, &level.odd}) {
            std::ranges::for_each(half->matrix, resize);
            for (Plane* plane : {&half->pivots, &half->rhs, &half->x}) {
                resize(*plane);
            }
        }
        resize(level.below);
        resize(level.above);
        if (number == 0) {
            std::ranges::for_each(coarse_, resize);
        }
    }
    return level;
}

void Multigrid::prepare(const Shape& shape, const Matrix& matrix) {
    shape_ = shape;
    Level& finest = level(0, columns_of(shape), shape.ny);
    for_entries(finest, [&](int n) {
        to_lanes(shape, matrix[n].data(), finest.pitch, finest.even.matrix[n].data(),
                 finest.odd.matrix[n].data());
    });
    for (depth_ = 1;; ++depth_) {
        Level& fine = levels_[depth_ - 1];
        factor_halves(fine);
        if (fine.rows == 1 || find_weights(fine) < weak_coupling) {
            return;
        }
        for_ranges(fine.size(), [&](Range range) { galerkin_product(fine, range, coarse_); });
        const int pitch = fine.pitch;
        Level& coarse = level(depth_, columns_of(shape), fine.rows / 2);
        for_entries(coarse, [&](int n) {
            part_rows(coarse_[n].data(), pitch, coarse, coarse.even.matrix[n].data(),
                      coarse.odd.matrix[n].data());
        });
    }
}

void Multigrid::cycle(const float* rhs, float* x) {
    Level& finest = levels_.front();
    to_lanes(shape_, rhs, finest.pitch, finest.even.rhs.data(), finest.odd.rhs.data());
    descend(0);
    from_lanes(shape_, finest.even.x.data(), finest.odd.x.data(), finest.pitch, x);
}

void Multigrid::descend(int number) {
    Level& fine = levels_[number];
    if (number + 1 == depth_) {
        relax_half(fine, 1, true);
    } else {
        // Solved even rows have no residual, so restriction is a copy, and solving them again does
        // the interpolation.
        relax_half(fine, 0, true);
        Level& coarse = levels_[number + 1];
        float* residual = coarse_.front().data();
        for_ranges(fine.size(), [&](Range range) { odd_residual(fine, range, residual); });
        part_rows(residual, fine.pitch, coarse, coarse.even.rhs.data(), coarse.odd.rhs.data());
        descend(number + 1);
        if (2 * coarse.pitch < fine.pitch) {
            std::fill_n(fine.odd.x.data(), fine.size(), 0.0F);
        }
        merge_rows(coarse, fine.pitch, fine.odd.x.data());
    }
    relax_half(fine, 0, false);
    relax_half(fine, 1, false);
}

} // namespace beltsim::fv::single
