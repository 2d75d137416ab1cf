#pragma once

#include "course/course.hpp"
#include "geostationary/boundary.hpp"

namespace beltsim::course {

/// The outer boundary at geostationary orbit, before any course has given its terms their values.
struct BoundaryRules {
    struct Term {
        /// The sum that it belongs to, such as &EmpiricalModel::supply.
        std::vector<geostationary::Term> geostationary::EmpiricalModel::*sum = nullptr;
        std::vector<double> weights;
        Formula formula;
    };

    geostationary::Orbit orbit;
    /// Its sums are empty.
    geostationary::EmpiricalModel model;
    std::vector<Term> terms;
    /// The outer edge of the shells.
    double l_star = 0;
    std::string place;
};

/// The boundary on the pieces of a course, which gives `drivers` its spans and Kp.
[[nodiscard]] geostationary::Boundary boundary_on(Course& course, const BoundaryRules& rules,
                                                  geostationary::Boundary::Drivers drivers = {});

} // namespace beltsim::course
