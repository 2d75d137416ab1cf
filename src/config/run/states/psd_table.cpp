#include "config/run/states/psd_table.hpp"

#include "physics/kinematics.hpp"

#include <algorithm>
#include <cmath>

namespace beltsim::config {
namespace {

constexpr double coordinate_rounding = 1e-9;

/// Two neighbouring points of an axis, and the weight of the second.
struct Bracket {
    std::size_t first = 0;
    std::size_t second = 0;
    double weight = 0;
};

Bracket bracket_of(const PsdTable::Axis& axis, double value, bool in_logarithm) {
    const std::vector<double>& x = axis.points;
    if (x.size() == 1) {
        return {};
    }
    value = std::clamp(value, axis.min, axis.max);
    const auto i =
        static_cast<std::size_t>(std::upper_bound(x.begin() + 1, x.end() - 1, value) - x.begin());
    const double weight = in_logarithm ? std::log(value / x[i - 1]) / std::log(x[i] / x[i - 1])
                                       : (value - x[i - 1]) / (x[i] - x[i - 1]);
    // On the table's own points its values come back bit for bit.
    if (std::abs(weight) < coordinate_rounding) {
        return {i - 1, i - 1, 0};
    }
    if (std::abs(weight - 1) < coordinate_rounding) {
        return {i, i, 0};
    }
    return {i - 1, i, weight};
}

template <class Value> double between(const Bracket& bracket, const Value& value) {
    const double a = value(bracket.first);
    if (bracket.first == bracket.second) {
        return a;
    }
    const double b = value(bracket.second);
    if (a > 0 && b > 0) {
        return a * std::exp(bracket.weight * (std::log(b) - std::log(a)));
    }
    return std::lerp(a, b, std::clamp(bracket.weight, 0.0, 1.0));
}

} // namespace

bool PsdTable::Axis::covers(double value) const {
    return value >= min * (1 - coordinate_rounding) && value <= max * (1 + coordinate_rounding);
}

double PsdTable::at(double l, double energy, double angle) const {
    const Bracket shells = bracket_of(l_star, l, false);
    const Bracket energies = bracket_of(energy_mev, energy, true);
    const Bracket angles = bracket_of(
        angle_deg, std::clamp(angle, angle_deg.points.front(), angle_deg.points.back()), false);
    const double value = between(shells, [&](std::size_t k) {
        return between(energies, [&](std::size_t j) {
            return between(angles, [&](std::size_t i) {
                return values[(k * energy_mev.points.size() + j) * angle_deg.points.size() + i];
            });
        });
    });
    return std::min(value, ceiling) / (is_flux ? physics::flux_per_psd(energy) : 1);
}

} // namespace beltsim::config
