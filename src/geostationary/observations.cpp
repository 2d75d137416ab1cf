#include "geostationary/observations.hpp"

#include "physics/constants.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

namespace beltsim::geostationary {

std::vector<Observation> observations_on(const drivers::Timeline& timeline,
                                         std::span<const measurements::ChannelMeans> channels,
                                         double start_utc_s, bool dated) {
    struct Bin {
        double weight = 0;
        double flux = 0;
        double time_s = 0;
        double known_s = -HUGE_VAL;
    };
    // By piece, kind of flux, energy, longitude, and whether it has a local time.
    std::map<std::tuple<std::size_t, bool, double, double, bool>, Bin> bins;
    const double origin_s = dated ? start_utc_s : 0;
    const std::vector<double>& edges_s = timeline.edges_s();
    for (const measurements::ChannelMeans& channel : channels) {
        const bool is_summed = channel.directions == measurements::Directions::omnidirectional;
        const double weight =
            std::isnan(channel.pitch_angle_deg)
                ? 1
                : std::max(std::sin(channel.pitch_angle_deg * physics::radians_per_degree), 0.01);
        for (const measurements::Mean& row : channel.samples) {
            const double end_s = row.averaging.end_s - origin_s;
            const double middle_s = end_s - row.averaging.length_s() / 2;
            const bool is_daily = row.averaging.length_s() >= half_day_s;
            // The timeline has an edge at every hour of UTC.
            const double acts_s =
                std::ceil(((is_daily ? middle_s : end_s) + start_utc_s - 0.5) / 3600) * 3600 -
                start_utc_s;
            if (std::isnan(row.value) || acts_s <= edges_s.front() || acts_s > edges_s.back()) {
                continue;
            }
            Bin& bin = bins[{timeline.any_piece_at(acts_s - 1e-3), channel.integral,
                             channel.energy_mev, row.longitude_deg, dated && !is_daily}];
            bin.weight += weight;
            bin.flux += weight * row.value / (is_summed ? 4 * std::numbers::pi : 1);
            bin.time_s += weight * middle_s;
            bin.known_s = std::max({bin.known_s, end_s, acts_s});
        }
    }
    std::vector<Observation> all;
    for (const auto& [key, bin] : bins) {
        const auto [piece, integral, energy_mev, longitude_deg, is_local] = key;
        // To a tenth of an hour, so that the channels of a piece share one view.
        const double hour =
            std::round((origin_s + bin.time_s / bin.weight) / 360 + longitude_deg / 1.5) / 10;
        if (bin.flux > 0) {
            all.push_back({piece, energy_mev, integral, bin.flux / bin.weight, longitude_deg,
                           is_local ? std::optional(hour) : std::nullopt, bin.known_s});
        }
    }
    return all;
}

} // namespace beltsim::geostationary
