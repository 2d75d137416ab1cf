#pragma once

#include "config/run/draft.hpp"

/// From a configuration's formulas to the engine's functions.
namespace beltsim::config {

enum class Sign { any, non_negative, positive };

/// A function that throws an InputError, naming the key and the point, where the formula is not
/// finite or has the wrong sign by more than rounding.
[[nodiscard]] engine::Field field_of(const Node& formula, Draft& draft,
                                     Sign sign = Sign::non_negative);

/// The key `psd` or `flux` of an object, as phase space density.
[[nodiscard]] engine::Field density_of(const Node& object, Draft& draft);

/// The factor that an object's `scale` and `region` make; empty where it is 1 throughout.
/// Warns where the run leaves its `kp_range`.
[[nodiscard]] engine::Field activity_of(const Node& object, Draft& draft);

/// Warns where Kp leaves the range for which `what` was published.
void warn_beyond_kp(const std::string& what, double min, double max, Draft& draft);

/// The seconds in an object's `unit`.
[[nodiscard]] double unit_s(const Node& object);

[[nodiscard]] engine::Field constant_field(double value);
/// In these two, an empty function is left out.
[[nodiscard]] engine::Field product(engine::Field a, engine::Field b);
[[nodiscard]] engine::Field sum(engine::Field a, engine::Field b);

/// "alpha_deg = 5, E = 0.2 MeV, L = 4.5, t = 0 s".
[[nodiscard]] std::string describe(const engine::Point& point);

} // namespace beltsim::config
