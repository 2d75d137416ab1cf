#pragma once

#include "fv/rows.hpp"

/// A cell's hold is its start over its result, in a backward Euler solve of the shell's own terms.
/// Its pull is the rate of decay that has the same effect.
namespace beltsim::engine {

/// A gain that has ended must not make radial diffusion more than twice too fast.
[[nodiscard]] inline double within_holds(double hold) {
    return fv::greater(fv::lesser(hold, 1e3), 0.5);
}

[[nodiscard]] inline double hold_of(double pull, double span_s) {
    return within_holds(1 + pull * span_s);
}

} // namespace beltsim::engine
