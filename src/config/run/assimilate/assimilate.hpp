#pragma once

#include "config/run/draft.hpp"

namespace beltsim::config {

// The keys `assimilate` and `assimilation`.
[[nodiscard]] json::Spec sources_spec();
[[nodiscard]] json::Spec filter_spec();

/// Gives the run a filter, if it has either key. It comes after every other section.
void read_assimilation(const Node& root, Draft& draft);

} // namespace beltsim::config
