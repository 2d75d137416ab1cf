#pragma once

#include "engine/radial.hpp"

namespace beltsim::engine {

/// Replaces the states with the steady state of the terms as last sampled. `radial` is null for a
/// lone shell. Returns the largest relative change of a cell in the last pass, which is below the
/// solver's tolerance if the search converged.
double find_steady_state(const Model& model, std::deque<Shell>& shells, RadialTransport* radial,
                         std::vector<ShellState>& states);

} // namespace beltsim::engine
