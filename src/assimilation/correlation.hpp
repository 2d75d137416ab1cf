#pragma once

#include "assimilation/plan.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace beltsim::assimilation {

/// A place in the coordinates in which errors are correlated.
struct Place {
    double l_star = 0;
    double log_energy = 0;
    /// 0 up to a pitch angle of 15°, 1 from 50° on, and linear between.
    double steepness = 0;
};

[[nodiscard]] inline Place place_of(double l_star, double energy_mev, double pitch_angle_deg) {
    return {l_star, std::log(energy_mev), std::clamp((pitch_angle_deg - 15) / 35, 0.0, 1.0)};
}

/// A correlation that ends at two units of distance: the fifth-order function of Gaspari and Cohn
/// (1999), whose paper we have not checked it against. A test shows that it is positive definite.
[[nodiscard]] inline double taper(double distance) {
    const double r = std::abs(distance);
    if (r <= 1) {
        return 1 + r * r * (-5.0 / 3 + r * (5.0 / 8 + r * (0.5 - 0.25 * r)));
    }
    return r < 2 ? 4 - 2 / (3 * r) + r * (-5 + r * (5.0 / 3 + r * (5.0 / 8 + r * (r / 12 - 0.5))))
                 : 0;
}

/// The belt's features are narrower further in, so the reach in L* goes as L*.
[[nodiscard]] inline double closeness(const Place& a, const Place& b, const Reach& reach) {
    constexpr double stated_at_l = 4.5;
    const double across = taper(stated_at_l * std::log(a.l_star / b.l_star) / reach.l_star);
    return across == 0 ? 0 : across * taper((a.log_energy - b.log_energy) / reach.log_energy);
}

/// A unit vector that turns by a right angle between the belt and the part of it that the outer
/// side holds. Every correlation has the product of two as a factor, so that a measurement further
/// in leaves alone what geostationary orbit sees.
struct Zone {
    double inner = 1;
    double held = 0;

    Zone() = default;
    Zone(const Place& place, double held_from_l) {
        constexpr double width_l = 0.6;
        if (!std::isnan(held_from_l)) {
            const double depth = std::clamp((place.l_star - held_from_l) / width_l + 1, 0.0, 1.0);
            const double turn = 0.5 * std::numbers::pi * depth * place.steepness;
            inner = std::cos(turn);
            held = std::sin(turn);
        }
    }
    [[nodiscard]] double likeness(const Zone& other) const {
        return inner * other.inner + held * other.held;
    }
};

/// Where a position lies between two of an axis's points.
struct Bracket {
    int below = 0;
    int above = 0;
    /// The weight of `above`. Beyond the ends it leaves [0, 1].
    double share = 0;

    Bracket(const std::vector<double>& points, double position) {
        if (points.size() > 1) {
            above = static_cast<int>(
                std::lower_bound(points.begin() + 1, points.end() - 1, position) - points.begin());
            below = above - 1;
            share = (position - points[below]) / (points[above] - points[below]);
        }
    }
};

} // namespace beltsim::assimilation
