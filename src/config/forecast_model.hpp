#pragma once

#include "config/draft.hpp"
#include "forecast/kp.hpp"
#include "forecast/outlook.hpp"

namespace beltsim::config {

/// The key `forecast_model`.
[[nodiscard]] json::Spec forecast_model_spec(const std::vector<std::string>& variables);

/// It has no weights where the run has no such key.
[[nodiscard]] forecast::ByLead expected_kp(const Node& root);

/// What the model's regressions make of a day at geostationary orbit.
struct Odds {
    /// The median of the measured mean over the model's.
    double factor = 1;
    /// The standard deviation of its logarithm.
    double spread = 0;
    /// The mean of ln(the largest hour/the day's mean).
    double peak = 0;
    /// By the keys correction, spread and peak.
    std::map<std::string, std::vector<double>> terms;
};

/// For each of the days. It is empty where the run has no such regressions.
[[nodiscard]] std::vector<Odds> odds_of(const Node& root, std::span<const forecast::Day> days,
                                        double issued_s, Draft& draft);

} // namespace beltsim::config
