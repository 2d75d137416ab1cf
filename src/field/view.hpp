#pragma once

#include "physics/constants.hpp"
#include "physics/real_field.hpp"

#include <cmath>
#include <vector>

/// From a place in the real field to the dipole in which the model lives. It knows no files.
namespace beltsim::field {

/// One of the particles whose mean a satellite reports, as its image in the dipole.
struct Sight {
    double weight = 0;
    double l_star = 0;
    physics::DipoleImage image;

    /// The image's, on the equator.
    [[nodiscard]] double pitch_angle_deg() const {
        return std::asin(image.y) / physics::radians_per_degree;
    }
};

/// Each weight is a share of all directions. What is missing from one holds no trapped particles.
using View = std::vector<Sight>;

/// The sight on another shell, at fixed first and second invariants.
[[nodiscard]] Sight carried(const Sight& sight, double l_star);

/// The view with every sight beyond a shell carried in to it.
[[nodiscard]] View within(View view, double l_star);

} // namespace beltsim::field
