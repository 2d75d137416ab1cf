#pragma once

#include "engine/records.hpp"

#include <algorithm>
#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <string>

namespace beltsim::output {

enum class Status { complete, running, interrupted, failed };

[[nodiscard]] std::string name_of(Status status);

/// A variable that is not one of a Snapshot's own.
struct Extra {
    std::string name;
    std::string units;
    std::string long_name;
    /// Those after time.
    std::vector<std::string> dimensions;
    /// The value at a time [s], where that alone decides it.
    std::function<double(double)> at;
};

/// What a result holds besides its records and steps.
struct Description {
    std::filesystem::path path;
    engine::OutputGrid grid;
    std::optional<double> start_utc_s;
    bool has_shells = false;
    bool has_kp = false;
    bool has_error = false;
    bool has_extrapolation = false;
    /// The significant bits that the records' fields are rounded to, or 0 for all.
    int bits = 0;
    /// The variables of the records that are left out.
    std::vector<std::string> omitted;
    /// Of the nonlinear iteration.
    double tolerance = 0;
    std::vector<Extra> extras;
    /// Further dimensions, with a label for each index.
    std::map<std::string, std::vector<std::string>> dimensions;
    /// The global attributes that come from the configuration.
    std::map<std::string, std::string> attributes;

    [[nodiscard]] bool omits(const std::string& variable) const {
        return std::ranges::find(omitted, variable) != omitted.end();
    }
};

struct Record {
    engine::Snapshot snapshot;
    /// The values of each of Description::extras. An empty list stands for unknown ones.
    std::vector<std::vector<double>> extras;
    /// Filled in as it is written.
    double psd_min = 0;
    double psd_max = 0;
};

struct Step {
    engine::StepRecord record;
    double kp = 0;
};

} // namespace beltsim::output
