#pragma once

#include "engine/shell.hpp"

#include <deque>

namespace beltsim::engine {

/// How a cell stands to the last closed shell.
struct Opening {
    /// The share of its width that is open, with each place weighted by its nearness to the centre.
    double share = 0;
    /// Where its centre is closed: the closed share of the way to the next one out. Else zero.
    double closed_way = 0;
};

/// The coefficients of radial transport during a stage.
struct RadialRates {
    /// Each term's rate/L² on each edge in L*. Beyond the outer side it is all but infinite.
    std::vector<std::vector<double>> conductivity;
    double outer_side = 0;
    /// For each shell and column of its mesh. It is empty where no shell is open, and so is the
    /// list of a shell that the opening does not touch.
    std::vector<std::vector<Opening>> openings;

    [[nodiscard]] bool any_open() const { return !openings.empty(); }
};

/// A part of a step, which is taken as a step of its own.
struct RadialPart {
    /// Its ends, as shares of the step.
    double from = 0;
    double to = 0;
    Staged<RadialRates> rates;
};

/// Pieces of the drivers in a row make one part, whose stages have their means as in
/// Interval::staged. But one with an open shell stands alone, and so do those between which the
/// magnetopause moves the outer side far: the order then matters.
[[nodiscard]] std::vector<RadialPart>
radial_parts(const Radial& radial, const std::deque<Shell>& shells, const Interval& step);

} // namespace beltsim::engine
