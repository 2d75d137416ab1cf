#pragma once

#include "measurements/measurements.hpp"

#include <span>

namespace beltsim::measurements {

/// Makes gaps of the spikes and zeros of a satellite that stays in its place, and of the rows that
/// are not known by `until_s`. Returns a warning where there were spikes or zeros between `from_s`
/// and `to_s`.
///
/// A spike is ten times above or below the median of its channel in its own hour and the two
/// before. So a value that stays is believed from its second hour on, and no later hour bears on
/// a row. Where those hours have under three values, the last three count, with a factor of thirty.
/// Means over more than that time are not judged.
[[nodiscard]] std::vector<std::string> screen(Measurements& measured, double until_s, double from_s,
                                              double to_s);

/// A warning if three quarters of a source's values of ln(measured/model) lie beyond two decades,
/// on one side. A slip of the unit does that, and no storm does.
[[nodiscard]] std::vector<std::string> far_from_model(const std::string& source,
                                                      std::vector<double> misfits);

} // namespace beltsim::measurements
