#pragma once

#include <limits>
#include <optional>
#include <string>

namespace beltsim::drivers {

inline constexpr double not_given = std::numeric_limits<double>::quiet_NaN();

/// The time that a run spans. Every series takes times in seconds since its start.
struct Window {
    /// Seconds since 1970 (see text/utc.hpp). A file with dates needs it.
    std::optional<double> start_utc_s;
    double duration_s = 0;

    /// A time as messages show it: a date where the start is known, and otherwise seconds.
    [[nodiscard]] std::string describe(double time_s) const;
};

/// What stands in for missing values within a run, and for times beyond the file.
struct Gaps {
    enum class Rule {
        error,
        hold,        ///< the last value before the gap; before the first value, that one
        interpolate, ///< between the values on both sides; beyond the file it is still an error
        value,       ///< Gaps::value
    };
    Rule rule = Rule::error;
    double value = 0;
    /// A longer gap is an error under any rule. Zero means no limit.
    double max_s = 0;
};

/// The options that all series share. Messages call them `gaps`, `max_gap` and `interval`.
struct SeriesOptions {
    Gaps gaps;
    /// The time from one row to the next, beyond which there is a gap. Zero takes it from the file.
    double interval_s = 0;
    /// What messages put before an option's name, such as "kp.".
    std::string key_prefix;
};

} // namespace beltsim::drivers
