#pragma once

#include "drivers/timeline.hpp"
#include "measurements/measurements.hpp"

#include <optional>

namespace beltsim::geostationary {

/// Rows that last this long are means over local time.
inline constexpr double half_day_s = 12 * 3600;

/// A mean over directions that acts at the end of a piece of time.
struct Observation {
    std::size_t piece = 0;
    double energy_mev = 0;
    bool integral = false;
    double flux = 0;
    double longitude_deg = 0;
    /// Nothing for a mean over local time.
    std::optional<double> local_time_h;
    /// When its averaging ends, in seconds since the run's start.
    double known_s = 0;
};

/// Each channel's mean over directions and over each hour, in the order of their pieces. A longer
/// mean stands by itself: it acts at its end or, if it is one over local time, at its middle.
/// `start_utc_s` is the run's start, and `dated` says whether the rows' times are UTC.
[[nodiscard]] std::vector<Observation>
observations_on(const drivers::Timeline& timeline,
                std::span<const measurements::ChannelMeans> channels, double start_utc_s,
                bool dated);

} // namespace beltsim::geostationary
