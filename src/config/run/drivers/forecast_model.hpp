#pragma once

#include "config/run/draft.hpp"
#include "forecast/odds.hpp"

namespace beltsim::config {

/// The key `forecast_model`.
[[nodiscard]] json::Spec forecast_model_spec(const std::vector<std::string>& variables);

/// It has no weights where the run has no such key.
[[nodiscard]] forecast::ByLead expected_kp(const Node& root);

/// Nothing where the run has no such regressions.
[[nodiscard]] std::optional<forecast::OddsRules> odds_rules(const Node& root);

} // namespace beltsim::config
