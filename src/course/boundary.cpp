#include "course/boundary.hpp"

namespace beltsim::course {

geostationary::Boundary boundary_on(Course& course, const BoundaryRules& rules,
                                    geostationary::Boundary::Drivers drivers) {
    const drivers::Timeline& timeline = *course.timeline(rules.place);
    geostationary::EmpiricalModel model = rules.model;
    for (const BoundaryRules::Term& term : rules.terms) {
        (model.*term.sum).push_back({term.weights, course.on_pieces(term.formula)});
    }
    drivers.kp = *course.column("kp", rules.place);
    for (std::size_t piece = 0; piece < timeline.size(); ++piece) {
        drivers.spans_s.push_back(timeline.span_s(piece));
    }
    return {rules.orbit, std::move(model), std::move(drivers), rules.l_star};
}

} // namespace beltsim::course
