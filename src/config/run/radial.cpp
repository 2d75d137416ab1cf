#include "config/run/drivers/inputs.hpp"
#include "config/run/formulas/fields.hpp"
#include "measurements/last_closed_shell.hpp"
#include "physics/radial_diffusion.hpp"

namespace beltsim::config {
namespace {

engine::Field published_dll(const Node& name, Draft& draft) {
    draft.course.sources.require_kp(name.place());
    warn_beyond_kp("the radial diffusion model \"" + name.text() + "\"", 0,
                   physics::radial_models_max_kp, draft);
    const auto model = name.is("ozeke") ? physics::ozeke_dll : physics::brautigam_albert_dll;
    return {.at = [model](const engine::Point& point) { return model(point.l_star, point.kp); },
            .uses_kp = true};
}

engine::Field particle_scale_of(const Node& term, const char* key, Draft& draft) {
    if (!term.has(key)) {
        return {};
    }
    engine::Field scale = field_of(term[key], draft);
    if (scale.uses_time || scale.uses_kp) {
        term[key].fail("this may not change with time. Put that part into " + term.key() +
                       ".scale.");
    }
    return scale;
}

engine::RadialTerm radial_term_of(const Node& node, Draft& draft) {
    if (node.kind() == json::Kind::choice) {
        return {published_dll(node, draft)};
    }
    const engine::Field dll = node.has("model") ? published_dll(node["model"], draft)
                                                : product(field_of(node["formula"], draft),
                                                          constant_field(1 / unit_s(node)));
    return {product(dll, activity_of(node, draft)),
            product(particle_scale_of(node, "mu_scale", draft),
                    particle_scale_of(node, "particle_scale", draft))};
}

engine::Field last_closed_shell_of(const Node& node, Draft& draft) {
    if (node.kind() == json::Kind::formula) {
        return field_of(node, draft, Sign::positive);
    }
    if (node.has("formula")) {
        refuse_keys(node, {"gaps", "max_gap", "interval"}, "a series");
        return field_of(node["formula"], draft, Sign::positive);
    }
    const Node& file = node["series"];
    const std::vector<std::filesystem::path> paths = paths_of(file);
    const auto series = std::make_shared<const drivers::TimeSeries>(placed(file.place(), [&] {
        return measurements::read_last_closed_shell(paths, draft.run.window, series_options(node),
                                                    &draft.run.notes);
    }));
    for (const std::filesystem::path& path : paths) {
        draft.add_input(path);
    }
    draft.add_warnings(series->warnings());
    draft.add_jumps(series->jumps());
    draft.meanings[file.key()] = "series";
    draft.run.identity.histories.push_back({.name = node.key(), .knots = series->knots()});
    return {.at = [series](const engine::Point& at) { return series->at(just_before(at.time_s)); },
            .uses_time = true};
}

void require_movable_side(const Node& shell, const Node& sides, const engine::Radial& radial) {
    if (radial.diffusion.empty() || sides["outer_l"].is("zero_flux")) {
        shell["beyond"].fail(
            "\"boundary\" needs radial diffusion, and values on boundaries.outer_l.");
    }
    if (shell.has("formula") &&
        (shell["formula"].formula().uses("y") || shell["formula"].formula().uses("alpha_deg"))) {
        shell["formula"].fail(
            R"(with "beyond": "boundary" this may not depend on the pitch angle.)");
    }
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
    for (const Node& term : items_of(root["radial_diffusion"])) {
        if (!term.is("none")) {
            radial->diffusion.push_back(radial_term_of(term, draft));
        }
    }
    for (const std::string side : {"inner_l", "outer_l"}) {
        if (!radial->diffusion.empty() && !root["boundaries"].has(side)) {
            root["boundaries"].fail("radial diffusion needs the key \"" + side +
                                    "\". Give \"zero_flux\", \"initial\", {\"psd\": ...} or "
                                    "{\"flux\": ...}.");
        }
    }
    if (root.has("last_closed_shell")) {
        const Node& shell = root["last_closed_shell"];
        radial->last_closed_shell = last_closed_shell_of(shell, draft);
        if (shell.kind() == json::Kind::object && shell["beyond"].is("boundary")) {
            require_movable_side(shell, root["boundaries"], *radial);
            radial->side_follows_last_closed = true;
        }
    }
}

} // namespace beltsim::config
