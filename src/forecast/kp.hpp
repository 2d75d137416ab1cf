#pragma once

#include "course/course.hpp"

#include <array>
#include <span>

/// What a forecast knows and expects at its issue. It knows no files.
namespace beltsim::forecast {

using course::Intervals;

/// The Sun's, as the Earth sees it.
inline constexpr double rotation_s = 27 * 86400;
inline constexpr double kp_step_s = 3 * 3600;

/// Weights at a few leads, which are linear between them and constant beyond.
struct ByLead {
    std::vector<double> leads_s;
    /// For each term, a weight at each lead.
    std::vector<std::vector<double>> weights;

    [[nodiscard]] double sum(std::span<const double> terms, double lead_s) const;
};

inline constexpr std::array kp_predictor_names{"constant", "last", "half_day", "month",
                                               "recurrence"};

/// What tells of Kp at a time after its observed values, of which there must be some: 1, their
/// means over the last 3 h, 12 h and 27 days, and the mean of the day around 27 days before that
/// time. The month's mean stands in for a recurrence that the values do not reach.
[[nodiscard]] std::array<double, kp_predictor_names.size()>
kp_predictors(std::span<const indices::IndexInterval> observed, double time_s);

/// Drops the values that are predicted, or not complete at a time.
void keep_known(Intervals& values, double issued_s);

/// Goes on from the observed values up to `end_s`: by `predicted` where that has a value, and
/// elsewhere by the weights of kp_predictors or, without any, at the last value.
void continue_kp(Intervals& observed, const Intervals& predicted, const ByLead& expected,
                 double end_s);

} // namespace beltsim::forecast
