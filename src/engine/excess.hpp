#pragma once

#include "engine/layout.hpp"
#include "engine/state.hpp"

#include <span>

/// A limited start (sdirk::limited_start) keeps electrons in a cell that the bracket would have
/// sent away. They are struck from the first stage's losses, so that the budget stays closed.
namespace beltsim::engine {

/// What limiting has added to a shell, in electrons.
struct Excess {
    /// For each row, by the cells that the shell's own terms were draining.
    std::vector<double> scattered;
    double rest = 0;
};

/// `added` is to f, and `radial` is f0 with the radial change alone.
void find_excess(const ShellLayout& layout, const fv::Array& added, const fv::Array& f0,
                 const fv::Array& radial, const fv::Array& f1, Excess& out);

/// Lessens the first stage's `rates`, which count for `weight_s`, so that they account for the
/// excesses. Only the part `reach_s` of that weight can be struck. Each row's precipitation answers
/// for what it scattered; the other routes, and last all precipitation, for the rest.
///
/// Returns false, and changes nothing, if they cannot.
[[nodiscard]] bool settle_excess(std::span<const Excess> excesses, double weight_s, double reach_s,
                                 std::span<Ledger> rates);

} // namespace beltsim::engine
