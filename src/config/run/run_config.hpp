#pragma once

#include "config/run/identity.hpp"
#include "config/run/output.hpp"
#include "course/course.hpp"
#include "drivers/window.hpp"
#include "engine/model.hpp"

#include <filesystem>
#include <string>
#include <vector>

namespace beltsim::assimilation {
struct Plan;
}
namespace beltsim::geostationary {
class Boundary;
}

namespace beltsim::config {

struct InputFile {
    std::filesystem::path path;
    /// "sha256:" and its hexadecimal digits.
    std::string checksum;
};

/// The state of another run that a forecast goes on from.
struct ForecastStart {
    std::filesystem::path analysis;
    double from_s = 0;
    /// Where the observed Kp and its forecast end.
    std::map<std::string, double> newest_s;
};

/// A run whose inputs have all been read and checked.
struct RunConfig {
    std::filesystem::path file;
    std::string title;
    /// The configuration as JSON, with its defaults.
    std::string resolved;

    engine::Model model;
    drivers::Window window;
    /// L* of the plasmapause just before a time [s]. Empty in a run without Kp.
    std::function<double(double)> plasmapause;
    /// Empty unless something follows the indices or a variable.
    std::shared_ptr<const drivers::Timeline> timeline;
    /// The variables, and the indices that formulas have asked for.
    std::map<std::string, course::Column> columns;
    /// On the pieces of the timeline. Empty unless the outer side is geostationary orbit.
    std::shared_ptr<const geostationary::Boundary> geostationary;
    /// Empty in a run without a filter.
    std::shared_ptr<const assimilation::Plan> assimilation;
    std::optional<ForecastStart> forecast;
    OutputSettings output;

    std::vector<InputFile> inputs;
    Identity identity;
    std::vector<std::string> notes;
    std::vector<std::string> warnings;
};

/// Reads a configuration, given by its path or its shipped name, and every file that it names.
/// `overrides` are the command line's KEY=VALUE, and `output_file` its -o. Throws InputError, and
/// writes nothing.
[[nodiscard]] RunConfig load_run(const std::filesystem::path& file,
                                 const std::vector<std::string>& overrides = {},
                                 const std::string& output_file = "");

struct RunSize {
    std::size_t shells = 1;
    std::size_t energies = 0;
    std::size_t angles = 0;
    std::size_t records = 0;
    double memory_bytes = 0;
    double result_bytes = 0;

    [[nodiscard]] std::size_t cells() const { return shells * energies * angles; }
    /// "30 x 60 x 60", without a lone shell.
    [[nodiscard]] std::string shape() const;
};

[[nodiscard]] RunSize size_of(const RunConfig& run);

/// "0.8 MB", "12 GB".
[[nodiscard]] std::string format_bytes(double bytes);

} // namespace beltsim::config
