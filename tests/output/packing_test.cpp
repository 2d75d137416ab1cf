#include "output/packing.hpp"

#include <catch2/catch.hpp>
#include <isa-l/igzip_lib.h>

#include <bit>
#include <memory>
#include <random>

using namespace beltsim::output;

namespace {

/// What HDF5's filters give back for a chunk.
std::vector<double> expanded(std::span<const std::byte> chunk, std::size_t count) {
    std::vector<std::byte> input(chunk.begin(), chunk.end());
    std::vector<std::uint8_t> planes(count * sizeof(double));
    const auto state = std::make_unique<inflate_state>();
    isal_inflate_init(state.get());
    state->crc_flag = ISAL_ZLIB;
    state->next_in = reinterpret_cast<std::uint8_t*>(input.data());
    state->avail_in = input.size();
    state->next_out = planes.data();
    state->avail_out = planes.size();
    REQUIRE(isal_inflate(state.get()) == ISAL_DECOMP_OK);
    REQUIRE(state->block_state == ISAL_BLOCK_FINISH);
    std::vector<double> values(count);
    for (std::size_t n = 0; n < count; ++n) {
        std::uint64_t bits = 0;
        for (std::size_t plane = 0; plane < sizeof(double); ++plane) {
            bits |= std::uint64_t{planes[plane * count + n]} << 8 * plane;
        }
        values[n] = std::bit_cast<double>(bits);
    }
    return values;
}

} // namespace

TEST_CASE("a chunk comes back whole, for any number of bits and with a bound among its values") {
    const std::size_t count = GENERATE(1, 7, 1001, 70000);
    const double upper = GENERATE(HUGE_VAL, 0.1);
    std::mt19937 random(count);
    std::lognormal_distribution<double> spread(0, 5);
    Compressor compressor;
    for (int bits = 2; bits <= 53; bits += count < 2000 ? 1 : 11) {
        std::vector<double> values(count);
        std::ranges::generate(values, [&] { return std::min(spread(random), upper); });
        round_to_bits(values, bits, 0, upper);
        const std::span<const std::byte> chunk = compressor.compress(values, bits);
        CAPTURE(count, bits);
        CHECK((expanded(chunk, count) == values));
        if (count > 1000 && upper == HUGE_VAL) {
            CHECK(chunk.size() * 8 < (std::max(bits, 5) + 11) * count + 8000);
        }
    }
}
