// The Sun's place and the sidereal time follow the Astronomical Almanac's formulas of low
// precision. We have not read them there; the tests hold every frame to IRBEM's.

#include "field/frames.hpp"

#include "physics/constants.hpp"

#include <cmath>
#include <stdexcept>

namespace beltsim::field {
namespace {

using physics::radians_per_degree;

double days_since_j2000(double utc_s) { return utc_s / physics::seconds_per_day - 10957.5; }

double obliquity(double days) { return (23.439 - 4e-7 * days) * radians_per_degree; }

Vector from_inertial(const Vector& v, double days) {
    const double turn = (280.46061837 + 360.98564736629 * days) * radians_per_degree;
    const double cosine = std::cos(turn);
    const double sine = std::sin(turn);
    return {cosine * v[0] + sine * v[1], cosine * v[1] - sine * v[0], v[2]};
}

Vector unit_normal(const Vector& a, const Vector& b) {
    const Vector c{a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
    const double length = std::sqrt(dot(c, c));
    return {c[0] / length, c[1] / length, c[2] / length};
}

} // namespace

Vector sun_direction(double utc_s) {
    const double days = days_since_j2000(utc_s);
    const double anomaly = (357.528 + 0.9856003 * days) * radians_per_degree;
    const double longitude =
        (280.460 + 0.9856474 * days + std::sin(anomaly) * (1.915 + 0.040 * std::cos(anomaly))) *
        radians_per_degree;
    const double across = std::sin(longitude);
    const double slant = obliquity(days);
    return from_inertial({std::cos(longitude), across * std::cos(slant), across * std::sin(slant)},
                         days);
}

Vector to_geographic(const Vector& vector, std::string_view frame, double utc_s,
                     const Vector& dipole_axis) {
    const double days = days_since_j2000(utc_s);
    if (frame == "GEO") {
        return vector;
    }
    if (frame == "GEI") {
        return from_inertial(vector, days);
    }
    Vector x = sun_direction(utc_s);
    Vector y{};
    if (frame == "GSE") {
        const double slant = obliquity(days);
        y = unit_normal(from_inertial({0, -std::sin(slant), std::cos(slant)}, days), x);
    } else if (frame == "GSM") {
        y = unit_normal(dipole_axis, x);
    } else if (frame == "SM" || frame == "MAG") {
        y = frame == "SM" ? unit_normal(dipole_axis, x) : unit_normal({0, 0, 1}, dipole_axis);
        x = unit_normal(y, dipole_axis);
    } else {
        throw std::invalid_argument("the frame is not known");
    }
    const Vector z = unit_normal(x, y);
    const auto along = [&](std::size_t i) { return dot(vector, {x[i], y[i], z[i]}); };
    return {along(0), along(1), along(2)};
}

} // namespace beltsim::field
