#pragma once

#include "drivers/time_series.hpp"
#include "forecast/replay.hpp"

#include <filesystem>

namespace beltsim::config {

/// The flux that a run's key `geostationary` gives above an energy, as means over directions and
/// over each hour. It reads no other input. A channel that starts within 5% of that energy is
/// carried to it along the model's usual spectrum.
[[nodiscard]] std::vector<drivers::Sample>
measured_at_orbit(const std::filesystem::path& file, const std::vector<std::string>& overrides,
                  double energy_mev);

/// Reads a run's indices and geostationary flux, and no other input. Throws InputError.
[[nodiscard]] forecast::OrbitReplay read_replay(const std::filesystem::path& file,
                                                const std::vector<std::string>& overrides);

} // namespace beltsim::config
