#include "output/packing.hpp"

#include "fv/rows.hpp"

#include <isa-l/igzip_lib.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <memory>
#include <stdexcept>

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
    work_.resize(ISAL_DEF_LVL1_DEFAULT);
    stream_.resize(2 * planes_.size() + 4096);

    // RFC 1950: two bytes that announce deflate, its blocks, and Adler's checksum. Planes that are
    // alike share a block.
    std::size_t size = 0;
    stream_[size++] = 0x78;
    stream_[size++] = 0x01;
    const auto deflater = std::make_unique_for_overwrite<isal_zstream>();
    const auto deflate = [&](std::size_t first, std::size_t end) {
        if (first == end) {
            return;
        }
        const bool is_last = end == sizeof(double);
        isal_deflate_stateless_init(deflater.get());
        deflater->level = 1;
        deflater->level_buf = work_.data();
        deflater->level_buf_size = work_.size();
        deflater->flush = is_last ? NO_FLUSH : FULL_FLUSH;
        deflater->end_of_stream = is_last ? 1 : 0;
        deflater->next_in = &planes_[first * count];
        deflater->avail_in = (end - first) * count;
        deflater->next_out = &stream_[size];
        deflater->avail_out = stream_.size() - size - sizeof(std::uint32_t);
        if (isal_deflate_stateless(deflater.get()) != COMP_OK) {
            throw std::logic_error("a chunk could not be compressed");
        }
        size += deflater->total_out;
    };
    // RFC 1951: a stored block has a zero byte, its length and that length's complement.
    const auto store = [&](std::size_t first, std::size_t end) {
        for (std::size_t at = first * count; at < end * count;) {
            const std::size_t length = std::min<std::size_t>(end * count - at, 0xffff);
            for (const std::size_t byte : {0UL, length, length >> 8, ~length, ~length >> 8}) {
                stream_[size++] = static_cast<std::uint8_t>(byte);
            }
            std::copy_n(&planes_[at], length, &stream_[size]);
            at += length;
            size += length;
        }
    };
    const std::size_t dropped = std::min(all_bits - bits, 48);
    const std::size_t noise = (dropped + 7) / 8;
    deflate(0, dropped / 8);     // zeros
    deflate(dropped / 8, noise); // the last few bits that are kept
    store(noise, 6);
    deflate(6, 7);
    deflate(7, 8); // the sign and most of the exponent
    const std::uint32_t checksum = isal_adler32(1, planes_.data(), planes_.size());
    for (const int shift : {24, 16, 8, 0}) {
        stream_[size++] = static_cast<std::uint8_t>(checksum >> shift);
    }
    return std::as_bytes(std::span(stream_).first(size));
}

} // namespace beltsim::output
