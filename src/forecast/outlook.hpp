#pragma once

#include "geostationary/boundary.hpp"

#include <functional>
#include <map>
#include <string>

namespace beltsim::forecast {

/// The threshold of the flux that is forecast at geostationary orbit.
inline constexpr double alert_energy_mev = 2;

/// What the terms of a correction and of a spread may use, besides the variables at the issue.
/// Flux is the logarithm of the model's above 2 MeV at its own longitude, with what measurements
/// have taught it. Ages are in days.
inline constexpr std::array fact_names{
    "geo_ahead",  // the day's mean, as the satellite would see it through its daily swing
    "geo_first",  // the same of the first day
    "geo_now",    // just after the issue
    "geo_month",  // the mean of the 27 days before
    "geo_before", // the mean around the day, 27 days earlier
    "geo_gain",   // the logarithm of the gain of the supply
    "geo_age",    "wind_age", "local_time", "day_of_year"};

/// All times are in seconds since the run's start.
struct Issue {
    double start_utc_s = 0;
    double issued_s = 0;
    /// The end of the last day.
    double end_s = 0;
    double longitude_deg = 0;
    /// The time of the last value of each input that has one.
    std::map<std::string, double> newest_s;
};

struct Day {
    /// The model's mean at the issue's longitude [cm⁻² s⁻¹ sr⁻¹].
    double flux = 0;
    /// ln of what the daily swing makes of that mean.
    double log_swing = 0;
    /// From the issue to the day's end, and longer where neither Kp nor flux is recent.
    double lead_s = 0;
    std::map<std::string, double> facts;
};

/// The days of a forecast of the outer side. `log_flux_at` gives the flux at times before the
/// issue, or NaN.
[[nodiscard]] std::vector<Day> days_of(const Issue& issue, const drivers::Timeline& timeline,
                                       const geostationary::Boundary& boundary,
                                       const std::function<double(double)>& log_flux_at);

/// ln of a boundary's flux at a time, or NaN before its timeline.
[[nodiscard]] double log_flux_of(const geostationary::Boundary& boundary,
                                 const drivers::Timeline& timeline, double time_s);

} // namespace beltsim::forecast
