#pragma once

#include "measurements/measurements.hpp"

namespace beltsim::measurements {

/// L* of the last closed drift shell, from a CSV file with the columns `time` and `l_star` (or
/// `lcds`). Appends to `notes` what it used and ignored. Throws InputError.
[[nodiscard]] TimeSeries read_last_closed_shell(const std::vector<std::filesystem::path>& paths,
                                                const Window& window,
                                                const SeriesOptions& options = {},
                                                std::vector<std::string>* notes = nullptr);

} // namespace beltsim::measurements
