#pragma once

#include "io/json/spec.hpp"
#include "waves/calculator.hpp"

#include <filesystem>
#include <string>
#include <vector>

namespace beltsim::config {

/// A wave file: what to compute, and where.
struct WaveFile {
    std::string title;
    std::string references;
    waves::Grid grid;
    /// Each is possible on every shell of the grid.
    std::vector<waves::Source> sources;
    double tolerance = waves::default_tolerance;
    bool single_precision = false;
    /// The file as JSON, with the overrides applied and the defaults filled in.
    std::string resolved;
    /// Whole sentences for the log.
    std::vector<std::string> warnings;
};

/// The keys of a wave file.
[[nodiscard]] json::Spec waves_spec();

/// Reads and checks a wave file, with the command line's KEY=VALUE overrides. Throws InputError.
[[nodiscard]] WaveFile read_wave_file(const std::filesystem::path& file,
                                      const std::vector<std::string>& overrides = {});

} // namespace beltsim::config
