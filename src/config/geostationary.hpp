#pragma once

#include "config/draft.hpp"
#include "geostationary/boundary.hpp"

#include <filesystem>

namespace beltsim::config {

/// The name of the shipped table of the orbit's drift shells.
inline constexpr const char* orbit_table_name = "geostationary_t89.csv";

/// Reads a table that tools/data/geostationary_field.py wrote. Throws InputError.
[[nodiscard]] geostationary::Orbit read_orbit(const std::filesystem::path& path);

/// The key `geostationary`, on the pieces of the draft's timeline.
[[nodiscard]] std::vector<geostationary::Observation> observations_of(const Node& node,
                                                                      Draft& draft);
/// The boundary of the key `geostationary_model`. The draft gives `drivers` its spans and Kp.
[[nodiscard]] geostationary::Boundary boundary_of(const Node& node, geostationary::Orbit orbit,
                                                  geostationary::Boundary::Drivers drivers,
                                                  Draft& draft);

} // namespace beltsim::config
