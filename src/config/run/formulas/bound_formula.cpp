#include "config/run/formulas/bound_formula.hpp"

#include "physics/dipole.hpp"
#include "physics/kinematics.hpp"

#include <algorithm>
#include <cmath>

namespace beltsim::config {

double degrees_of(double y) { return std::asin(std::min(y, 1.0)) / physics::radians_per_degree; }

BoundFormula::BoundFormula(const Node& node, Draft& draft)
    : formula_(node.formula()), values_(formula_.used().size()) {
    for (const std::string& name : formula_.used()) {
        inputs_.push_back(input_of(name, node, draft));
    }
}

BoundFormula::Input BoundFormula::input_of(const std::string& name, const Node& node,
                                           Draft& draft) {
    using engine::Point;
    static const std::map<std::string, Input> of_place{
        {"y", &Point::y},
        {"alpha_deg", [](const Point& at) { return degrees_of(at.y); }},
        {"E", &Point::energy_mev},
        {"pc", [](const Point& at) { return physics::momentum_mev(at.energy_mev); }},
        {"L", &Point::l_star},
        {"drift_period",
         [](const Point& at) { return physics::drift_period_s(at.y, at.energy_mev, at.l_star); }},
        {"mu", [](const Point& at) {
             return physics::first_invariant_mev_g(at.y, at.energy_mev, at.l_star);
         }}};
    const course::Variable* variable = draft.course.variable(name);
    if (const auto found = of_place.find(name); found != of_place.end() && variable == nullptr) {
        uses_place_ = true;
        return found->second;
    }
    if (name == "kp") {
        draft.course.sources.require_kp(node.place());
        return &Point::kp;
    }
    if (variable != nullptr) {
        if (const course::Column column = draft.course.column(name, node.place());
            column->size() == 1) {
            return [value = column->front()](const Point&) { return value; };
        }
    }
    uses_time_ = true;
    if (name == "t") {
        return &Point::time_s;
    }
    if (name == "kp_max") {
        draft.course.sources.require_kp(node.place());
        return [kp = draft.course.sources.kp](const Point& at) {
            return kp->max_of_last_day(just_before(at.time_s));
        };
    }
    if (name == "L_pp") {
        use_plasmapause(node, draft);
        return [plasmapause = draft.run.plasmapause](const Point& at) {
            return plasmapause(at.time_s);
        };
    }
    if (name == "plasmasphere") {
        uses_place_ = true;
        use_plasmapause(node, draft);
        return draft.plasmasphere;
    }
    return [column = draft.course.column(name, node.place()),
            timeline = draft.course.timeline(node.place())](const Point& at) {
        return (*column)[timeline->piece_at(at.time_s)];
    };
}

std::span<double> BoundFormula::values_at(const engine::Point& point) const {
    for (std::size_t i = 0; i < inputs_.size(); ++i) {
        values_[i] = inputs_[i](point);
    }
    return values_;
}

} // namespace beltsim::config
