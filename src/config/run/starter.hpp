#pragma once

#include <string_view>

namespace beltsim::config {

/// A commented configuration that runs with no other file: what `beltsim init` writes.
[[nodiscard]] std::string_view starter_configuration();

} // namespace beltsim::config
