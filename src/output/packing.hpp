#pragma once

#include "output/zlib_stream.hpp"

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

/// Fewer digits, kept in doubles. A float would overflow at 3e38, which psd can pass, and lose
/// the tails below 1e-38; the zeros that rounding leaves in a double compress to nothing.
namespace beltsim::output {

/// As many as a float has.
inline constexpr int single_bits = 24;

/// Rounds to so many significant bits, and so by at most 2^-bits of each value. 0 keeps them all.
/// A value that rounding would carry past a bound becomes that bound.
void round_to_bits(std::span<double> values, int bits, double lower = -HUGE_VAL,
                   double upper = HUGE_VAL);

/// Does what HDF5's shuffle and deflate filters do, many times as fast.
class Compressor {
  public:
    /// A zlib stream of the values' first bytes, then their second ones, and so on. It is valid
    /// until the next call. `bits` says what they were rounded to, which bears on the size alone.
    [[nodiscard]] std::span<const std::byte> compress(std::span<const double> values, int bits);

  private:
    std::vector<std::uint8_t> planes_;
    ZlibStream stream_;
};

} // namespace beltsim::output
