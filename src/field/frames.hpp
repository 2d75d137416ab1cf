#pragma once

#include <array>
#include <string_view>

namespace beltsim::field {

using Vector = std::array<double, 3>;

[[nodiscard]] inline double dot(const Vector& a, const Vector& b) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/// The unit vector to the Sun in GEO, good to about 0.01°.
[[nodiscard]] Vector sun_direction(double utc_s);

/// A vector of the frame GEO, GEI, GSE, GSM, SM or MAG, in GEO. GEI has the equator and the equinox
/// of the date, as SGP4 does. Throws std::invalid_argument for another frame.
[[nodiscard]] Vector to_geographic(const Vector& vector, std::string_view frame, double utc_s,
                                   const Vector& dipole_axis);

} // namespace beltsim::field
