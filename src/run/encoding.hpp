#pragma once

#include "config/run/run_config.hpp"
#include "output/description.hpp"
#include "run/past.hpp"

/// What a run's files say of its configuration.
namespace beltsim::run {

[[nodiscard]] std::string encode(const config::Settings& settings);
[[nodiscard]] std::string encode(const std::vector<Past>& pasts);
/// These two throw InputError. `format` is the checkpoint's.
[[nodiscard]] config::Settings decode_settings(const std::string& text);
[[nodiscard]] std::vector<Past> decode_past(const std::string& bytes, int format);

/// Its extras are the series, and then the arrays.
[[nodiscard]] output::Description describe(const config::RunConfig& config,
                                           const engine::OutputGrid& grid);

/// The index in force just before a time, or zero in a run without Kp.
[[nodiscard]] double kp_before(const config::RunConfig& config, double time_s);

} // namespace beltsim::run
