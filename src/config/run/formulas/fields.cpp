#include "config/run/formulas/fields.hpp"

#include "config/run/formulas/bound_formula.hpp"
#include "config/run/formulas/recent.hpp"
#include "io/text/units.hpp"
#include "physics/kinematics.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace beltsim::config {
namespace {

using engine::Field;
using engine::Point;

class CheckedFormula {
  public:
    CheckedFormula(const Node& node, Draft& draft, Sign sign)
        : bound_(node, draft), place_(node.place()), sign_(sign) {}

    [[nodiscard]] const BoundFormula& bound() const { return bound_; }

    double operator()(const Point& point) const {
        return bound_.uses_place() ? find(point)
                                   : known_.at(point.time_s, point.kp, [&] { return find(point); });
    }

  private:
    [[nodiscard]] double find(const Point& point) const {
        const std::span<double> values = bound_.values_at(point);
        const double result = bound_.formula().of_used(values);
        return is_allowed(result) ? result : excused(result, values, point);
    }

    [[nodiscard]] bool is_allowed(double value) const {
        return std::isfinite(value) &&
               (sign_ == Sign::any || value > 0 || (value == 0 && sign_ == Sign::non_negative));
    }

    /// A formula that is zero on a side, as y - sin(5 * pi / 180) is, may round to just below zero
    /// there, and its root to NaN. That is so if moving one variable by rounding mends it.
    [[nodiscard]] double excused(double result, std::span<double> values,
                                 const Point& point) const {
        if (!std::isinf(result) && sign_ != Sign::positive) {
            for (double& value : values) {
                const double exact = value;
                for (const double factor : {1 + 1e-13, 1 - 1e-13}) {
                    value = exact * factor;
                    if (const double near = bound_.formula().of_used(values); is_allowed(near)) {
                        return std::isnan(result) ? near : 0;
                    }
                }
                value = exact;
            }
        }
        const char* rule = sign_ == Sign::any        ? ""
                           : sign_ == Sign::positive ? " and above zero"
                                                     : " and not negative";
        throw InputError(fmt::format(
            "{}: the formula gives {} at {}.\n       It must be finite{} throughout the run.",
            place_, std::isnan(result) ? "NaN" : fmt::format("{:g}", result), describe(point),
            rule));
    }

    BoundFormula bound_;
    std::string place_;
    Sign sign_;
    mutable Recent known_;
};

template <class Operation> Field combined(Field a, Field b, Operation operation) {
    if (!a || !b) {
        return a ? std::move(a) : std::move(b);
    }
    return {[=](const Point& point) { return operation(a.at(point), b.at(point)); },
            a.uses_time || b.uses_time, a.uses_kp || b.uses_kp};
}

/// The formula of a key, converted from the unit that KEY_unit names.
Field in_own_unit(const Node& object, const std::string& key, std::string_view own, Draft& draft) {
    Field field = field_of(object[key], draft);
    if (!object.has(key + "_unit")) {
        return field;
    }
    const Node& unit = object[key + "_unit"];
    const std::optional<double> factor = text::unit_factor(unit.text(), own);
    if (!factor) {
        unit.fail(fmt::format("\"{}\" is not a unit of {}. Give one that converts to {}.",
                              unit.text(), key, own));
    }
    return product(std::move(field), constant_field(*factor));
}

Field binned_scale(const Node& bins, Draft& draft) {
    draft.course.sources.require_kp(bins.place());
    std::vector<double> edges = bins["kp_edges"].rising_numbers();
    for (double& edge : edges) {
        edge = indices::snap_to_thirds(edge);
    }
    if (bins["values"].items().size() != edges.size() + 1) {
        bins["values"].fail(
            fmt::format("there are {} values for {} edges. Give {}, one for each bin.",
                        bins["values"].items().size(), edges.size(), edges.size() + 1));
    }
    std::vector<Field> values;
    bool uses_time = false;
    for (const Node& value : bins["values"].items()) {
        values.push_back(field_of(value, draft));
        uses_time = uses_time || values.back().uses_time;
    }
    const auto at = [edges, values](const Point& point) {
        const auto bin = std::upper_bound(edges.begin(), edges.end(), point.kp) - edges.begin();
        return values[bin].at(point);
    };
    return {at, uses_time, true};
}

} // namespace

Field field_of(const Node& formula, Draft& draft, Sign sign) {
    const json::Formula parsed = formula.formula();
    if (parsed.is_constant()) {
        return constant_field(parsed({}));
    }
    const auto checked = std::make_shared<const CheckedFormula>(formula, draft, sign);
    return {[checked](const Point& point) { return (*checked)(point); },
            checked->bound().uses_time(), checked->bound().uses_kp()};
}

Field density_of(const Node& object, Draft& draft) {
    if (object.has("psd")) {
        refuse_keys(object, {"flux_unit"}, "flux");
        return in_own_unit(object, "psd", text::psd_unit, draft);
    }
    refuse_keys(object, {"psd_unit"}, "psd");
    Field field = in_own_unit(object, "flux", "cm-2 s-1 sr-1 MeV-1", draft);
    field.at = [flux = field.at, place = object["flux"].place()](const Point& point) {
        const double psd = flux(point) / physics::flux_per_psd(point.energy_mev);
        if (!std::isfinite(psd)) {
            throw InputError(place + ": the flux at " + describe(point) +
                             " is too large to be a phase space density. Lower it.");
        }
        return psd;
    };
    return field;
}

Field activity_of(const Node& object, Draft& draft) {
    const Node& scale = object["scale"];
    Field factor;
    if (scale.kind() == json::Kind::object) {
        factor = binned_scale(scale, draft);
    } else if (!scale.formula().is_constant() || scale.formula()({}) != 1) {
        factor = field_of(scale, draft);
    }
    if (const Node& region = object["region"]; !region.is("everywhere")) {
        use_plasmapause(region, draft);
        // The scale is not asked where the process does not act, and need not be valid there.
        factor = {[plasmasphere = draft.plasmasphere, inside = region.is("inside_plasmapause"),
                   within = factor ? factor : constant_field(1)](const Point& point) {
                      const double share = inside ? plasmasphere(point) : 1 - plasmasphere(point);
                      return share > 0 ? share * within.at(point) : 0;
                  },
                  true, factor.uses_kp};
    }
    if (object.has("kp_range")) {
        const std::vector<double> range = object["kp_range"].rising_numbers();
        warn_beyond_kp(object.key(), range[0], range[1], draft);
    }
    return factor;
}

void warn_beyond_kp(const std::string& what, double min, double max, Draft& draft) {
    const auto& kp = draft.course.sources.kp;
    if (!kp) {
        return;
    }
    const indices::KpSeries::Step* first = nullptr;
    double farthest = 0;
    double excess = 0;
    for (const auto& step : kp->steps()) {
        const double beyond = std::max(indices::snap_to_thirds(min) - step.value,
                                       step.value - indices::snap_to_thirds(max));
        if (beyond > excess) {
            first = first == nullptr ? &step : first;
            excess = beyond;
            farthest = step.value;
        }
    }
    if (first != nullptr) {
        draft.run.warnings.push_back(
            fmt::format("{} is used beyond its published range of Kp, {:.2g} to {:.2g}: Kp leaves "
                        "it at {} and reaches {:.1f}.",
                        what, min, max, draft.run.window.describe(first->start_s), farthest));
    }
}

double unit_s(const Node& object) {
    for (const json::Unit& unit : json::time_s().units) {
        if (object["unit"].is(unit.name)) {
            return unit.factor;
        }
    }
    throw std::logic_error(object.place() + " has an unknown unit");
}

Field constant_field(double value) {
    return {[value](const Point&) { return value; }};
}

Field product(Field a, Field b) { return combined(std::move(a), std::move(b), std::multiplies()); }

Field sum(Field a, Field b) { return combined(std::move(a), std::move(b), std::plus()); }

std::string describe(const Point& point) {
    std::string text;
    if (point.y > 0 || point.energy_mev > 0) {
        text += fmt::format("alpha_deg = {:g}, ", degrees_of(point.y));
    }
    if (point.energy_mev > 0) {
        text += fmt::format("E = {:g} MeV, ", point.energy_mev);
    }
    if (point.l_star > 0) {
        text += fmt::format("L = {:g}, ", point.l_star);
    }
    if (point.kp > 0) {
        text += fmt::format("kp = {:.3g}, ", point.kp);
    }
    return text + fmt::format("t = {:g} s", point.time_s);
}

} // namespace beltsim::config
