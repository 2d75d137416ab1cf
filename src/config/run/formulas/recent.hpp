#pragma once

#include <array>
#include <bit>
#include <cmath>
#include <cstdint>

namespace beltsim::config {

/// The last values of a function of time and one more number. Every shell and term of a step asks
/// for the same few.
class Recent {
  public:
    template <class Find> double at(double time_s, double other, const Find& find) {
        constexpr std::uint64_t scrambler = 0x9e3779b97f4a7c15U;
        const auto bits = std::bit_cast<std::uint64_t>(time_s);
        Entry& entry = entries_[(bits ^ (bits >> 32U)) * scrambler >> (64U - index_bits)];
        if (entry.time_s != time_s || entry.other != other) {
            entry = {time_s, other, find()};
        }
        return entry.value;
    }

  private:
    struct Entry {
        double time_s = NAN;
        double other = 0;
        double value = 0;
    };
    static constexpr unsigned index_bits = 7;
    std::array<Entry, 1U << index_bits> entries_;
};

} // namespace beltsim::config
