#pragma once

#include "drivers/gaps.hpp"
#include "io/text/file.hpp"

#include <functional>
#include <string_view>
#include <vector>

namespace beltsim::indices {

using namespace drivers;

[[nodiscard]] const std::vector<std::string>& index_formats();

struct IndexOptions : SeriesOptions {
    /// One of index_formats(). Empty means detect.
    std::string format;
    /// Use rows that the file marks as predicted.
    bool predicted = false;
};

struct IndexInterval {
    /// UTC seconds; for inline values in a run without dates, seconds since its start.
    double start_s = 0;
    double end_s = 0;
    double value = 0;
    bool predicted = false;
};

/// All the values of a source, in order, without overlaps and without fill values.
struct IndexRecord {
    /// What messages call the source.
    std::string name;
    std::string format;
    /// "Kp", "Hp30", "Hp60", or another index's name in formulas.
    std::string index = "Kp";
    bool dated = true;
    std::vector<IndexInterval> intervals;
    /// For the log: what was used, assumed and ignored. Each starts with `name`.
    std::vector<std::string> notes;
};

/// The exact third that a rounded value stands for: 6.7, 6.67 and 6.667 are all 20/3.
/// Other values, such as 2.5, stay as they are.
[[nodiscard]] double snap_to_thirds(double kp);

/// Reads 5-, 5o, 5+, "4 2/3" and decimal numbers, snapped to thirds. Nothing for other text.
[[nodiscard]] std::optional<double> parse_kp(std::string_view text);

/// Values in a row, each lasting options.interval_s (three hours by default), from `start_utc_s`
/// or else from the run's start. Each is text for parse_kp; an empty one or a fill value is a gap.
/// The InputError for a bad one starts with the key prefix, "values." and its index.
[[nodiscard]] IndexRecord inline_kp(const std::vector<std::string>& values,
                                    std::optional<double> start_utc_s,
                                    const IndexOptions& options = {});

/// One record of several. Observed values come before predicted ones, and then the earlier
/// record's.
[[nodiscard]] IndexRecord merged(const std::vector<IndexRecord>& records);

/// `known`, which is not empty, with what the rule puts into each gap that reaches between two
/// times. `admit` sees each such gap first, and throws for one that may not be filled.
[[nodiscard]] std::vector<IndexInterval> with_gaps_filled(const std::vector<IndexInterval>& known,
                                                          double from_s, double to_s,
                                                          const Gaps& gaps,
                                                          const std::function<void(Gap)>& admit);

/// The means over each `span_s` of UT of the intervals that are shorter. The last ends with its
/// last value.
[[nodiscard]] std::vector<IndexInterval> averaged(const std::vector<IndexInterval>& intervals,
                                                  double span_s);

} // namespace beltsim::indices
