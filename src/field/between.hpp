#pragma once

#include <algorithm>
#include <span>

namespace beltsim::field {

/// A value among two or more rising nodes. Beyond the ends, `share` leaves the range from 0 to 1.
struct Between {
    std::size_t below = 0;
    double share = 0;

    Between() = default;
    Between(std::span<const double> nodes, double value)
        : below(static_cast<std::size_t>(
              std::upper_bound(nodes.begin() + 1, nodes.end() - 1, value) - nodes.begin() - 1)),
          share((value - nodes[below]) / (nodes[below + 1] - nodes[below])) {}

    /// With the ends held.
    [[nodiscard]] Between held() const {
        Between inside = *this;
        inside.share = std::clamp(share, 0.0, 1.0);
        return inside;
    }
};

} // namespace beltsim::field
