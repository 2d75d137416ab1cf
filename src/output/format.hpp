#pragma once

namespace beltsim::output {

/// The versions of the two layouts. Readers take every earlier one, and refuse a later one.
inline constexpr int result_format = 3;
inline constexpr int checkpoint_format = 2;
/// A result that leaves out no variable keeps this version, so that earlier releases read it.
inline constexpr int whole_result_format = 2;

} // namespace beltsim::output
