#pragma once

#include "config/run/draft.hpp"
#include "course/boundary.hpp"

#include <filesystem>

namespace beltsim::config {

/// The name of the shipped table of the orbit's drift shells.
inline constexpr const char* orbit_table_name = "geostationary_t89.csv";

/// Reads a table that tools/data/geostationary_field.py wrote. Throws InputError.
[[nodiscard]] geostationary::Orbit read_orbit(const std::filesystem::path& path);

/// The key `geostationary`, on the pieces of the draft's timeline.
[[nodiscard]] std::vector<geostationary::Observation> observations_of(const Node& node,
                                                                      Draft& draft);
/// The key `geostationary_model`.
[[nodiscard]] course::BoundaryRules boundary_rules(const Node& node, geostationary::Orbit orbit,
                                                   Draft& draft);

} // namespace beltsim::config
