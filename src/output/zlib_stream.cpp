#include "output/zlib_stream.hpp"

#include <isa-l/igzip_lib.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <memory>
#include <numeric>
#include <stdexcept>

namespace beltsim::output {
namespace {

/// Huffman codes go into the stream with their highest bit first.
std::uint32_t reversed(std::uint32_t code, int length) {
    std::uint32_t result = 0;
    for (int bit = 0; bit < length; ++bit) {
        result = result << 1 | (code >> bit & 1);
    }
    return result;
}

} // namespace

void ZlibStream::begin(std::size_t size) {
    stream_.resize(2 * size + 4096);
    size_ = 0;
    put(0x0178, 16); // deflate, at its fastest
}

void ZlibStream::put(std::uint64_t code, int length) {
    static_assert(std::endian::native == std::endian::little);
    const std::uint64_t bits = pending_ | code << pending_bits_;
    const int count = pending_bits_ + length;
    const std::size_t size = size_;
    std::memcpy(&stream_[size], &bits, sizeof(bits));
    size_ = size + count / 8;
    pending_ = bits >> (count / 8 * 8);
    pending_bits_ = count % 8;
}

void ZlibStream::begin_stored(std::size_t length, bool is_last) {
    put(is_last ? 1 : 0, 3);
    put(0, (8 - pending_bits_) % 8);
    put(length | (~length & 0xffff) << 16, 32);
}

void ZlibStream::store(Bytes bytes) {
    while (!bytes.empty()) {
        const std::size_t length = std::min<std::size_t>(bytes.size(), 0xffff);
        begin_stored(length, false);
        std::copy_n(bytes.begin(), length, &stream_[size_]);
        size_ += length;
        bytes = bytes.subspan(length);
    }
}

void ZlibStream::deflate(Bytes bytes) {
    if (bytes.empty()) {
        return;
    }
    work_.resize(ISAL_DEF_LVL1_DEFAULT);
    const auto deflater = std::make_unique_for_overwrite<isal_zstream>();
    isal_deflate_stateless_init(deflater.get());
    deflater->level = 1;
    deflater->level_buf = work_.data();
    deflater->level_buf_size = work_.size();
    deflater->flush = FULL_FLUSH;
    deflater->next_in = const_cast<std::uint8_t*>(bytes.data());
    deflater->avail_in = bytes.size();
    deflater->next_out = &stream_[size_];
    deflater->avail_out = stream_.size() - size_;
    if (isal_deflate_stateless(deflater.get()) != COMP_OK) {
        throw std::logic_error("a chunk could not be compressed");
    }
    size_ += deflater->total_out;
}

/// A search for patterns is slow in noise, and finds nothing. This is a Huffman block in which each
/// value is its own code, but for the highest, which shares its code with the end of the block.
void ZlibStream::pack(Bytes bytes, int bits) {
    const int shift = 8 - bits;
    if (std::reduce(bytes.begin(), bytes.end(), 0U, std::bit_or{}) % (1U << shift) != 0) {
        deflate(bytes);
        return;
    }
    constexpr std::uint32_t end_of_block = 256;
    const std::uint32_t highest = (1U << bits) - 1;
    std::array<std::uint32_t, end_of_block + 2> codes{};
    std::array<int, end_of_block + 2> lengths{}; // The last is for the distances, which have none.
    for (std::uint32_t value = 0; value <= highest + 1; ++value) {
        const std::uint32_t symbol = value << shift;
        lengths[symbol] = value < highest ? bits : bits + 1;
        codes[symbol] = reversed(value < highest ? value : highest + value, lengths[symbol]);
    }

    put(0b100, 3);     // not the last block, and with codes of its own
    put(15 << 10, 14); // 257 symbols, one distance, and 19 codes for their lengths
    for (int n = 0; n < 19; ++n) {
        put(n < 3 ? 0 : 4, 3); // none for a repeat, and four bits for each length
    }
    for (const int length : lengths) {
        put(reversed(length, 4), 4);
    }
    std::size_t next = 0;
    for (; next + 4 <= bytes.size(); next += 4) {
        std::uint64_t four = 0;
        int length = 0;
        for (const std::uint8_t byte : bytes.subspan(next, 4)) {
            four |= std::uint64_t{codes[byte]} << length;
            length += lengths[byte];
        }
        put(four, length);
    }
    for (const std::uint8_t byte : bytes.subspan(next)) {
        put(codes[byte], lengths[byte]);
    }
    put(codes[end_of_block], lengths[end_of_block]);
    begin_stored(0, false);
}

std::span<const std::byte> ZlibStream::end(Bytes all) {
    begin_stored(0, true);
    put(__builtin_bswap32(isal_adler32(1, all.data(), all.size())), 32);
    return std::as_bytes(std::span(stream_).first(size_));
}

} // namespace beltsim::output
