#pragma once

#include "config/run/identity.hpp"

#include <cstdint>
#include <optional>

namespace beltsim::run {

/// What a checkpoint knows of a driver: enough to find a revision, and to name a recent one's
/// values.
struct Past {
    /// One for each of the run's first days. It depends on the driver's course alone, and not on
    /// which knots describe that.
    std::vector<std::uint64_t> digests;
    /// The knots from the end of those days on.
    config::History recent;
};

/// The drivers up to `until_s`, with the knots of the last `window_s` at least. `known` is an
/// earlier result for the same drivers, whose digests are not computed again.
[[nodiscard]] std::vector<Past> past_of(const std::vector<config::History>& histories,
                                        double until_s, double window_s,
                                        const std::vector<Past>& known = {});

struct Revision {
    std::string name;
    /// The histories agree up to this time.
    double time_s = 0;
    /// "was 3 and is 5".
    std::string change;
};

/// The earliest difference up to `until_s`, which is the time that `before` was taken at.
[[nodiscard]] std::optional<Revision> first_revision(const std::vector<Past>& before,
                                                     const std::vector<config::History>& now,
                                                     double until_s);

} // namespace beltsim::run
