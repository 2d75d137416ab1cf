#pragma once

#include "config/draft.hpp"

namespace beltsim::config {

/// The key `forecast`.
[[nodiscard]] json::Spec forecast_spec();

/// Kp as it was known at a time: observed, then by `forecast` where that has it, and held where
/// neither does, up to `end_s`. All times are the record's own.
[[nodiscard]] indices::IndexRecord kp_as_issued(indices::IndexRecord record,
                                                const std::vector<indices::IndexInterval>& forecast,
                                                double issued_s, double end_s);

/// Drops what the indices other than Kp were after a time.
void forget_indices_after(double time_s, Draft& draft);

/// Reads the key `forecast` if there is one, and then Kp and the indices as it allows.
void read_forecast_and_drivers(const Node& root, Draft& draft);
/// Comes last. It records how new each of a forecast's inputs is.
void settle_forecast(Draft& draft);

} // namespace beltsim::config
