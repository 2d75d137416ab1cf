#pragma once

#include <cstddef>
#include <vector>

namespace beltsim::run {

/// The records, of those at the rising `times_s`, whose states a checkpoint keeps for a rewind: the
/// last one at or before each of these marks, which stay the same as the run is extended.
/// - The end.
/// - Through the window before the end, the multiples of a seventh of it. That spacing is halved up
///   to five times, as long as the states take at most `most_bytes`.
/// - Before the window, the last two multiples of the window, of 4 times it, of 16 times it, and so
///   on.
[[nodiscard]] std::vector<double> kept_times(const std::vector<double>& times_s, double window_s,
                                             std::size_t state_bytes, std::size_t most_bytes);

} // namespace beltsim::run
