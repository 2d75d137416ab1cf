#include "config/fields.hpp"
#include "measurements/last_closed_shell.hpp"
#include "physics/dipole.hpp"
#include "physics/kinematics.hpp"
#include "physics/radial_diffusion.hpp"

namespace beltsim::config {
namespace {

engine::Field published_dll(const Node& name, Draft& draft) {
    draft.require_kp(name);
    warn_beyond_kp("the radial diffusion model \"" + name.text() + "\"", 0,
                   physics::radial_models_max_kp, draft);
    const auto model = name.is("ozeke") ? physics::ozeke_dll : physics::brautigam_albert_dll;
    return {.at = [model](const engine::Point& point) { return model(point.l_star, point.kp); },
            .uses_kp = true};
}

engine::Field dll_of(const Node& node, Draft& draft) {
    if (node.kind() == json::Kind::choice) {
        return node.is("none") ? engine::Field() : published_dll(node, draft);
    }
    const engine::Field dll = node.has("model") ? published_dll(node["model"], draft)
                                                : product(field_of(node["formula"], draft),
                                                          constant_field(1 / unit_s(node)));
    return product(dll, activity_of(node, draft));
}

std::function<double(double)> scale_by_mu_of(const Node& node, Draft& draft) {
    const engine::Field scale = field_of(node, draft);
    if (scale.uses_time || scale.uses_kp) {
        node.fail("this may not change with time. Put that part into radial_diffusion.scale.");
    }
    // Any particle with that invariant will do.
    const double per_pc_squared =
        physics::first_invariant_mev_g(1, physics::kinetic_energy_mev(1), 4);
    return [=](double mu) {
        return scale.at({1, physics::kinetic_energy_mev(std::sqrt(mu / per_pc_squared)), 4});
    };
}

engine::Field last_closed_shell_of(const Node& node, Draft& draft) {
    if (node.kind() == json::Kind::formula) {
        return field_of(node, draft, Sign::positive);
    }
    const Node& file = node["series"];
    const auto series = std::make_shared<const drivers::TimeSeries>(placed(file.place(), [&] {
        return measurements::read_last_closed_shell(file.path(), draft.run.window,
                                                    series_options(node), &draft.run.notes);
    }));
    draft.add_input(file.path());
    draft.add_warnings(series->warnings());
    draft.add_jumps(series->jumps());
    draft.meanings[file.key()] = "series";
    draft.run.identity.histories.push_back({.name = node.key(), .knots = series->knots()});
    return {.at = [series](const engine::Point& at) { return series->at(just_before(at.time_s)); },
            .uses_time = true};
}

} // namespace

void read_radial(const Node& root, Draft& draft) {
    auto& radial = draft.run.model.radial;
    if (!radial) {
        const std::string use = "a run with several shells, and l_star is one number";
        refuse_keys(root, {"radial_diffusion", "last_closed_shell", "geostationary"}, use);
        refuse_keys(root["boundaries"], {"inner_l", "outer_l"}, use);
        return;
    }
    if (!root.has("radial_diffusion")) {
        root.fail("several shells need the key \"radial_diffusion\". Give \"brautigam-albert\", "
                  "\"ozeke\", {\"formula\": ...} or \"none\".");
    }
    radial->diffusion = dll_of(root["radial_diffusion"], draft);
    if (const Node& node = root["radial_diffusion"];
        node.kind() == json::Kind::object && node.has("mu_scale")) {
        radial->scale_by_mu = scale_by_mu_of(node["mu_scale"], draft);
    }
    for (const std::string side : {"inner_l", "outer_l"}) {
        if (radial->diffusion && !root["boundaries"].has(side)) {
            root["boundaries"].fail("radial diffusion needs the key \"" + side +
                                    "\". Give \"zero_flux\", \"initial\", {\"psd\": ...} or "
                                    "{\"flux\": ...}.");
        }
    }
    if (root.has("last_closed_shell")) {
        radial->last_closed_shell = last_closed_shell_of(root["last_closed_shell"], draft);
    }
}

} // namespace beltsim::config
