#pragma once

#include "drivers/timeline.hpp"

#include <memory>

namespace beltsim::config {

using drivers::lead_in_s;
using drivers::Timeline;

/// A value for each piece of a Timeline, or one for all time.
using Column = std::shared_ptr<const std::vector<double>>;

} // namespace beltsim::config
