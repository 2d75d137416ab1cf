#pragma once

#include "config/run/draft.hpp"

namespace beltsim::config {

/// The key `forecast`.
[[nodiscard]] json::Spec forecast_spec();

/// Reads the key `forecast` if there is one, and then Kp and the indices as it allows.
void read_forecast_and_drivers(const Node& root, Draft& draft);
/// Comes last. It records how new each of a forecast's inputs is, and the odds of its days.
void settle_forecast(const Node& root, Draft& draft);

} // namespace beltsim::config
