#include "output/packing.hpp"

#include "fv/rows.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

namespace beltsim::output {
namespace {

constexpr int all_bits = std::numeric_limits<double>::digits;

BELTSIM_KERNEL void round_within(std::span<double> values, int bits, double lower, double upper) {
    const std::uint64_t unit = std::uint64_t{1} << (all_bits - bits);
    const std::size_t count = values.size();
#pragma omp simd
    for (std::size_t k = 0; k < count; ++k) {
        const double value = values[k];
        const auto rounded =
            std::bit_cast<double>((std::bit_cast<std::uint64_t>(value) + unit / 2) & ~(unit - 1));
        const double within =
            fv::lesser(fv::greater(rounded, fv::lesser(lower, value)), fv::greater(upper, value));
        // Near the ends of the range, and for NaN, the carry would change what kind of number it
        // is.
        const double size = std::abs(value);
        const double unless_tiny = size >= std::numeric_limits<double>::min() ? within : value;
        values[k] = size < 1e308 ? unless_tiny : value;
    }
}

BELTSIM_KERNEL void shuffle_bytes(std::span<const double> values, std::uint8_t* __restrict into) {
    static_assert(std::endian::native == std::endian::little);
    const double* __restrict from = values.data();
    const std::size_t count = values.size();
#pragma omp simd
    for (std::size_t i = 0; i < count; ++i) {
        const auto bytes = std::bit_cast<std::uint64_t>(from[i]);
#pragma GCC unroll 8
        for (std::size_t plane = 0; plane < sizeof(double); ++plane) {
            into[plane * count + i] = static_cast<std::uint8_t>(bytes >> 8 * plane);
        }
    }
}

} // namespace

void round_to_bits(std::span<double> values, int bits, double lower, double upper) {
    if (bits > 0) {
        round_within(values, bits, lower, upper);
    }
}

std::span<const std::byte> Compressor::compress(std::span<const double> values, int bits) {
    const std::size_t count = values.size();
    planes_.resize(values.size_bytes());
    shuffle_bytes(values, planes_.data());
    const auto planes = [&](std::size_t first, std::size_t end) {
        return std::span(planes_).subspan(first * count, (end - first) * count);
    };
    // Plane 6 has the highest four bits after the point. It shrinks by a sixth, which is only worth
    // the time where it is much of the file.
    const int dropped = std::min(all_bits - bits, 48);
    const std::size_t noise = (dropped + 7) / 8;
    const std::size_t smooth = noise < 6 ? 7 : 6;
    stream_.begin(planes_.size());
    stream_.deflate(planes(0, dropped / 8));
    if (dropped % 8 != 0) {
        stream_.pack(planes(noise - 1, noise), 8 - dropped % 8);
    }
    stream_.store(planes(noise, smooth));
    stream_.deflate(planes(smooth, 7));
    stream_.deflate(planes(7, 8)); // the sign and most of the exponent
    return stream_.end(planes_);
}

} // namespace beltsim::output
