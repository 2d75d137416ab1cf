#pragma once

#include "config/draft.hpp"
#include "measurements/measurements.hpp"

namespace beltsim::config {

/// The flux of an object with `file` and perhaps `longitude`, which every row then has. Nothing if
/// no file has rows. The files, notes and warnings go into the draft.
[[nodiscard]] std::optional<measurements::Measurements>
measured_in(const Node& source, measurements::Use use, Draft& draft);

} // namespace beltsim::config
