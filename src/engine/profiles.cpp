#include "engine/profiles.hpp"

#include "fv/rows.hpp"
#include "fv/vector_math.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace beltsim::engine {

namespace {

/// The divided differences of order 0 to 3 that start at each knot.
using Differences = std::array<fv::Array, 4>;

/// A result is factor · exp(exponent), so that all the exponentials can be taken in one loop.
struct Split {
    double factor;
    double exponent;
};

/// The cubic of an interval, in f or in ln f, less its value at the interval's first knot.
struct Cubic {
    /// Of the distance from that knot, its square and its cube.
    double linear;
    double square;
    double cube;
    /// At the interval's other knot.
    double rise;
    /// 1 for a cubic in f, and 0 for one in ln f.
    double is_plain;

    [[nodiscard, gnu::always_inline]] Split at(double distance, double start) const {
        const double free = distance * (linear + distance * (square + distance * cube));
        const double change =
            fv::greater(fv::lesser(free, fv::greater(rise, 0.0)), fv::lesser(rise, 0.0));
        return {start + is_plain * change, (1 - is_plain) * change};
    }
};

struct KnotTable {
    const double* x = nullptr;
    Differences plain;
    Differences logs;
    /// The members of each interval's Cubic from two knots on either side. Where one of them is not
    /// positive, is_plain is negative.
    std::array<fv::Array, 5> cubics;

    [[nodiscard]] double value(int knot) const { return plain[0][knot]; }
    [[nodiscard]] double log(int knot) const { return logs[0][knot]; }

    /// Between the knots a and a + 1, from the four positive ones from `first`.
    [[nodiscard, gnu::always_inline]] Cubic smooth(int first, int a) const {
        const bool is_plain = std::abs(plain[3][first]) <
                              std::abs(logs[3][first]) * fv::lesser(value(a), value(a + 1));
        const auto chosen = [&](int order, int knot) __attribute__((always_inline)) {
            const double of_values = plain[order][knot];
            const double of_logs = logs[order][knot];
            return is_plain ? of_values : of_logs;
        };
        // Newton's form, multiplied out about knot a.
        const double u = x[a] - x[first];
        const double v = x[a] - x[first + 1];
        const double w = x[a] - x[first + 2];
        const double second = chosen(2, first);
        const double third = chosen(3, first);
        return {chosen(1, first) + second * (u + v) + third * (u * v + w * (u + v)),
                second + third * (u + v + w), third, chosen(0, a + 1) - chosen(0, a),
                is_plain ? 1.0 : 0.0};
    }

    [[nodiscard]] Split extended(int end, int inner, double at) const {
        if (value(end) <= 0 || value(inner) <= 0 || end == inner) {
            return {value(end), 0};
        }
        return {value(end),
                std::min(1.0, (at - x[end]) / (x[end] - x[inner])) * (log(end) - log(inner))};
    }

    /// Anywhere on the line from `begin` to `end`, whatever its values.
    [[nodiscard]] Split anywhere(int begin, int end, int above, double at) const {
        if (above == begin) {
            return extended(begin, std::min(begin + 1, end - 1), at);
        }
        if (above == end) {
            return extended(end - 1, std::max(begin, end - 2), at);
        }
        const int a = above - 1;
        const double share = (at - x[a]) / (x[above] - x[a]);
        if (value(a) <= 0 || value(above) <= 0) {
            return {value(a) + share * (value(above) - value(a)), 0};
        }
        // The four knots lie within the run of positive values.
        int first = a;
        while (first > std::max(begin, above - 3) && value(first - 1) > 0) {
            --first;
        }
        int stop = above + 1;
        while (stop < std::min(end, above + 3) && value(stop) > 0) {
            ++stop;
        }
        return stop - first < 4
                   ? Split{value(a), share * (log(above) - log(a))}
                   : smooth(std::clamp(above - 2, first, stop - 4), a).at(at - x[a], value(a));
    }
};

/// From the values. Differences that reach into the next line mean nothing, and are never used.
BELTSIM_KERNEL void complete_table(KnotTable& table, int count) {
    const double* x = table.x;
    const double* values = table.plain[0].data();
    double* logs = table.logs[0].data();
#pragma omp simd
    for (int k = 0; k < count; ++k) {
        logs[k] = fv::vector_log(fv::greater(values[k], 1e-307));
    }
    for (int order = 1; order < 4; ++order) {
        const double *plain = table.plain[order - 1].data(), *log = table.logs[order - 1].data();
        double *next_plain = table.plain[order].data(), *next_log = table.logs[order].data();
#pragma omp simd
        for (int k = 0; k < count - order; ++k) {
            const double closeness = 1 / (x[k + order] - x[k]);
            next_plain[k] = (plain[k + 1] - plain[k]) * closeness;
            next_log[k] = (log[k + 1] - log[k]) * closeness;
        }
    }
}

BELTSIM_KERNEL void choose_cubics(KnotTable& table, int count) {
    auto& [linear, square, cube, rise, is_plain] = table.cubics;
    const std::array out{linear.data(), square.data(), cube.data(), rise.data(), is_plain.data()};
#ifndef __clang__
#pragma GCC ivdep
#endif
    for (int a = 1; a < count - 2; ++a) {
        const Cubic cubic = table.smooth(a - 1, a);
        const double least = fv::lesser(fv::lesser(table.value(a - 1), table.value(a)),
                                        fv::lesser(table.value(a + 1), table.value(a + 2)));
        out[0][a] = cubic.linear;
        out[1][a] = cubic.square;
        out[2][a] = cubic.cube;
        out[3][a] = cubic.rise;
        out[4][a] = least > 0 ? cubic.is_plain : -1;
    }
}

BELTSIM_KERNEL void split_line(const KnotTable& table, int begin, int end, const int* above,
                               std::span<const double> wanted, double* factors, double* exponents) {
    const auto& [linear, square, cube, rise, is_plain] = table.cubics;
    for (std::size_t n = 0; n < wanted.size(); ++n) {
        const int a = above[n] - 1;
        const Split split = a > begin && a + 2 < end && is_plain[a] >= 0
                                ? Cubic{linear[a], square[a], cube[a], rise[a], is_plain[a]}.at(
                                      wanted[n] - table.x[a], table.value(a))
                                : table.anywhere(begin, end, above[n], wanted[n]);
        factors[n] = split.factor;
        exponents[n] = split.exponent;
    }
}

BELTSIM_KERNEL void join_splits(double* factors, const double* exponents, int count) {
#pragma omp simd
    for (int k = 0; k < count; ++k) {
        factors[k] *= fv::vector_exp(fv::lesser(exponents[k], 700.0));
    }
}

} // namespace

void Profiles::add_line(std::span<const Knot> knots, std::size_t destination) {
    const int begin = static_cast<int>(positions_.size());
    for (const Knot& knot : knots) {
        positions_.push_back(knot.position);
        sources_.push_back(knot.source);
    }
    lines_.push_back({begin, static_cast<int>(positions_.size()), destination});
    for (const double position : wanted_) {
        const auto above = std::ranges::upper_bound(knots, position, {}, &Knot::position);
        above_.push_back(begin + static_cast<int>(above - knots.begin()));
    }
}

void Profiles::apply(std::span<const double> input, std::span<double> output) const {
    [[maybe_unused]] const fv::FlushDenormals flush;
    thread_local KnotTable of_thread;
    thread_local fv::Array splits;
    KnotTable& table = of_thread;
    const auto grow = [](fv::Array& values, std::size_t size) {
        values.resize(std::max(values.size(), size));
    };
    for (int order = 0; order < 4; ++order) {
        grow(table.plain[order], sources_.size());
        grow(table.logs[order], sources_.size());
    }
    for (fv::Array& values : table.cubics) {
        grow(values, sources_.size());
    }
    table.x = positions_.data();
    std::ranges::transform(sources_, table.plain[0].begin(), [&](int k) { return input[k]; });
    complete_table(table, static_cast<int>(sources_.size()));
    choose_cubics(table, static_cast<int>(sources_.size()));

    grow(splits, 2 * above_.size());
    double* factors = splits.data();
    double* exponents = factors + above_.size();
    const std::size_t count = wanted_.size();
    for (std::size_t n = 0; n < lines_.size(); ++n) {
        split_line(table, lines_[n].begin, lines_[n].end, &above_[n * count], wanted_,
                   factors + n * count, exponents + n * count);
    }
    join_splits(factors, exponents, static_cast<int>(above_.size()));
    for (const Line& line : lines_) {
        double* out = &output[line.destination];
        for (std::size_t n = 0, stride = stride_; n < count; ++n) {
            out[n * stride] = factors[n];
        }
        factors += count;
    }
}

} // namespace beltsim::engine
