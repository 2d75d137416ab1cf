#pragma once

#include "core/error.hpp"

#include <algorithm>
#include <span>
#include <tuple>
#include <vector>

namespace beltsim::assimilation {

/// Appends a list to a saved state, after its length.
inline void put(std::span<const double> values, std::vector<double>& state) {
    state.push_back(static_cast<double>(values.size()));
    state.insert(state.end(), values.begin(), values.end());
}

/// Gives back the lists of a saved state in their order. Throws InputError where it has others.
class SavedLists {
  public:
    explicit SavedLists(std::span<const double> state) : rest_(state) {}

    [[nodiscard]] std::span<const double> next() {
        require(!rest_.empty() && rest_[0] >= 0 && rest_[0] < static_cast<double>(rest_.size()));
        const auto values = rest_.subspan(1, static_cast<std::size_t>(rest_[0]));
        rest_ = rest_.subspan(values.size() + 1);
        return values;
    }
    [[nodiscard]] bool next_has(std::size_t count) const {
        return !rest_.empty() && rest_[0] == static_cast<double>(count);
    }
    void skip(std::size_t lists) {
        for (std::size_t n = 0; n < lists; ++n) {
            std::ignore = next();
        }
    }
    void read_into(std::span<double> values) {
        const std::span<const double> saved = next();
        require(saved.size() == values.size());
        std::ranges::copy(saved, values.begin());
    }
    static void require(bool fits) {
        if (!fits) {
            throw InputError("the saved state is not that of this run's filter");
        }
    }

  private:
    std::span<const double> rest_;
};

} // namespace beltsim::assimilation
