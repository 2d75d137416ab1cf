#pragma once

#include "engine/records.hpp"

#include <filesystem>
#include <functional>
#include <map>
#include <string>
#include <vector>

namespace beltsim::config {

/// A further variable of the result on (time), such as a driver.
struct RecordedSeries {
    std::string name;
    /// As CF writes them: "nT", "km s-1", "1".
    std::string units;
    std::string long_name;
    /// The value for the record at a time [s], or NaN.
    std::function<double(double)> at;
};

/// A further variable of the result, which is taken from each record's Snapshot.
struct RecordedArray {
    std::string name;
    std::string units;
    std::string long_name;
    /// Those after time: any of "l_star", "energy", "pitch_angle" and OutputSettings::dimensions.
    /// A run on one shell drops "l_star". A further route of the budget has none.
    std::vector<std::string> dimensions;
    /// The values, with the last dimension fastest.
    std::function<std::vector<double>(const engine::Snapshot&)> of;
};

struct OutputSettings {
    std::filesystem::path file;
    /// The records after the initial one, rising to the run's end.
    std::vector<double> times_s;
    double checkpoint_every_s = 0;
    bool keep_checkpoint = true;
    /// How far before its end a run keeps states close together, for a rewind.
    double rewind_window_s = 0;
    /// The significant bits that the records' fields are rounded to, or 0 for all.
    int bits = 0;
    /// The variables that the result leaves out.
    std::vector<std::string> omitted;

    // Any section may add to these four, before or after the output's own is read.
    std::vector<RecordedSeries> series;
    std::vector<RecordedArray> arrays;
    /// Further dimensions by name, such as "source", each with a label for every index.
    std::map<std::string, std::vector<std::string>> dimensions;
    /// Further global attributes.
    std::map<std::string, std::string> attributes;
};

} // namespace beltsim::config
