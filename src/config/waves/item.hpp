#pragma once

#include "io/json/node.hpp"
#include "waves/model.hpp"

namespace beltsim::config {

/// An item of a wave file's `waves`. Both this and the source's `on_shell` throw InputError.
[[nodiscard]] waves::Source read_wave_item(const json::Node& item);

} // namespace beltsim::config
