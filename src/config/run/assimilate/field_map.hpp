#pragma once

#include "field/map.hpp"

#include <filesystem>

namespace beltsim::config {

/// The shipped table. Its ending keeps it apart from the tables of coefficients.
inline constexpr const char* field_map_name = "field_map_t89.nc4";

/// Reads what tools/data/field_map.py writes. Throws InputError.
[[nodiscard]] field::Map read_field_map(const std::filesystem::path& path);

} // namespace beltsim::config
