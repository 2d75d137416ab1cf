#pragma once

#include <filesystem>

namespace beltsim::drivers {

/// Whether a file is what a feed leaves in an outage: nothing, comments or a heading alone, or JSON
/// without rows. False for a file that cannot be read, so that its reader says why.
[[nodiscard]] bool has_no_rows(const std::filesystem::path& path);

} // namespace beltsim::drivers
