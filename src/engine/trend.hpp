#pragma once

#include "fv/array.hpp"

#include <span>

/// First guesses from the recent growth rate of each cell. They use the (1, 1) Padé forms of exp
/// and ln, which cost one division, keep the sign, and cannot run away.
namespace beltsim::engine {

/// rate = ln(after/before)/span.
void measure_rate(const fv::Array& before, const fv::Array& after, double span_s, fv::Array& rate);

/// guess = f · exp(rate · span).
void follow_rate(std::span<const double> f, std::span<const double> rate, double span_s,
                 std::span<double> guess);

/// next = base + (newer − older), where the change may at most double or cancel the base, or move
/// f by 5% over the span.
void continue_rate(const fv::Array& base, const fv::Array& newer, const fv::Array& older,
                   double span_s, fv::Array& next);

} // namespace beltsim::engine
