#include "config/run/formulas/fields.hpp"
#include "physics/dipole.hpp"

#include <cmath>

namespace beltsim::config {
namespace {

/// Particles in the loss cone meet the atmosphere within a quarter of a bounce.
double loss_cone_rate(const engine::Point& point) {
    return point.y < physics::loss_cone_y(point.l_star)
               ? 4 / physics::bounce_period_s(point.y, point.energy_mev, point.l_star)
               : 0;
}

/// 1/lifetime, at most that of a lifetime far shorter than any step, so that it stays finite.
double rate_of(double lifetime) { return 1 / std::fmax(lifetime, 1e-100); }

engine::Field loss_rate_of(const Node& item, Draft& draft) {
    if (item.is("loss_cone")) {
        return {loss_cone_rate};
    }
    if (item.kind() == json::Kind::quantity) {
        return constant_field(rate_of(item.number()));
    }
    engine::Field rate;
    if (item.has("rate")) {
        rate = field_of(item["rate"], draft);
    } else {
        rate = field_of(item["formula"], draft, Sign::positive);
        rate.at = [lifetime = rate.at](const engine::Point& point) {
            return rate_of(lifetime(point));
        };
    }
    return product(product(rate, constant_field(1 / unit_s(item))), activity_of(item, draft));
}

} // namespace

void read_losses_and_sources(const Node& root, Draft& draft) {
    engine::Model& model = draft.run.model;
    if (root.has("lifetimes")) {
        for (const Node& item : root["lifetimes"].items()) {
            model.loss_rate = sum(model.loss_rate, loss_rate_of(item, draft));
        }
    }
    if (root.has("sources")) {
        for (const Node& item : root["sources"].items()) {
            const engine::Field rate =
                product(density_of(item, draft), constant_field(1 / unit_s(item)));
            const engine::Field scale = activity_of(item, draft);
            // A step's mean of a product is that of its factors only if one of them stands still.
            model.sources.push_back(rate.uses_time || rate.uses_kp
                                        ? engine::ParticleSource{product(rate, scale), {}}
                                        : engine::ParticleSource{rate, scale});
        }
    }
}

} // namespace beltsim::config
