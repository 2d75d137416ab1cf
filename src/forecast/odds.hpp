#pragma once

#include "course/course.hpp"
#include "forecast/kp.hpp"
#include "forecast/outlook.hpp"

namespace beltsim::forecast {

/// A weighted sum of formulas, each of a day's facts and of the course at the issue.
struct Regression {
    ByLead weights;
    std::vector<course::Formula> terms;
};

struct OddsRules {
    /// ln(measured/model) of a day's flux.
    Regression correction;
    /// ln(the standard deviation of what that leaves).
    Regression spread;
    /// ln(the day's largest hour/its mean).
    Regression peak;
};

/// What the model's regressions make of a day at geostationary orbit.
struct Odds {
    /// The median of the measured mean over the model's.
    double factor = 1;
    /// The standard deviation of its logarithm.
    double spread = 0;
    /// The mean of ln(the largest hour/the day's mean).
    double peak = 0;
    /// The terms' values, by the names correction, spread and peak.
    std::map<std::string, std::vector<double>> terms;
};

/// For each of the days. Throws InputError where a term is not finite.
[[nodiscard]] std::vector<Odds> odds_of(const OddsRules& rules, std::span<const Day> days,
                                        double issued_s, course::Course& course);

} // namespace beltsim::forecast
