#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace beltsim::output {

/// A zlib stream (RFC 1950) whose blocks (RFC 1951) are each coded in the way that suits them.
/// Every block ends on a whole byte.
class ZlibStream {
  public:
    using Bytes = std::span<const std::uint8_t>;

    /// Starts anew, for so many bytes in all.
    void begin(std::size_t size);
    /// Bytes that would not shrink.
    void store(Bytes bytes);
    /// Bytes with patterns.
    void deflate(Bytes bytes);
    /// Bytes that are noise in their highest 1 to 7 bits and, as a rule, zero below.
    void pack(Bytes bytes, int bits);
    /// `all` is every byte that was added. The result is valid until the next `begin`.
    [[nodiscard]] std::span<const std::byte> end(Bytes all);

  private:
    /// A code of up to 32 bits, the lowest first.
    void put(std::uint64_t code, int length);
    void begin_stored(std::size_t length, bool is_last);

    std::vector<std::uint8_t> stream_;
    std::size_t size_ = 0;
    /// The bits that do not yet fill a byte.
    std::uint64_t pending_ = 0;
    int pending_bits_ = 0;
    std::vector<std::uint8_t> work_;
};

} // namespace beltsim::output
