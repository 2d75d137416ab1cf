#include "config/run/assimilate/assimilate.hpp"

#include "assimilation/filter.hpp"
#include "config/run/assimilate/track_view.hpp"
#include "config/run/drivers/geostationary.hpp"
#include "config/run/drivers/inputs.hpp"
#include "config/run/spec/run_spec.hpp"
#include "core/locate.hpp"
#include "core/memory.hpp"
#include "geostationary/boundary.hpp"
#include "io/json/document.hpp"
#include "measurements/screen.hpp"
#include "physics/constants.hpp"
#include "physics/kinematics.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace beltsim::config {
namespace {

using assimilation::Plan;

/// The defaults of release 0.3 that are no longer.
constexpr std::array former_defaults{std::pair{"members", "12"}, std::pair{"reach.l_star", "1.4"},
                                     std::pair{"reach.log_energy", "1.8"},
                                     std::pair{"passing_error.size", "0.5"},
                                     std::pair{"lasting_error.size", "0.7"}};

assimilation::Settings filter_settings(const Node& node, const drivers::Window& window) {
    const auto process = [&](const char* key) {
        return assimilation::ErrorProcess{node[key]["size"].number(), node[key]["memory"].number()};
    };
    const assimilation::Settings settings{
        .every_s = node["every"].number(),
        .members = node["members"].integer(),
        .seed = static_cast<std::uint64_t>(node["seed"].integer()),
        .outlier_limit = node["outlier_limit"].number(),
        .reach = {node["reach"]["l_star"].number(), node["reach"]["log_energy"].number()},
        .passing = process("passing_error"),
        .lasting = process("lasting_error"),
        .factors = process("factors")};
    if (settings.members > 0 && settings.members < assimilation::least_members) {
        node["members"].fail(fmt::format("{} are too few to tell the factors apart. Give {} or "
                                         "more, or 0 for no ensemble.",
                                         settings.members, assimilation::least_members));
    }
    if (window.duration_s / settings.every_s > max_fixed_steps) {
        node["every"].fail(fmt::format("{} makes more than {:.0f} steps. Lengthen it.",
                                       node["every"].text(), max_fixed_steps));
    }
    return settings;
}

geostationary::Orbit shipped_orbit() {
    return read_orbit(locate(orbit_table_name, "", Shipped::data));
}

assimilation::View orbit_view(const Node& longitude, Draft& draft) {
    const engine::Model& model = draft.run.model;
    if (!model.radial || !draft.run.window.start_utc_s) {
        longitude.fail("a geostationary satellite needs a run with several shells and time.start.");
    }
    draft.course.sources.require_kp(longitude.place());
    return [orbit = shipped_orbit(), kp = model.drivers.kp, start_s = *draft.run.window.start_utc_s,
            last_l = shells_of(model).back(), key = std::tuple{-HUGE_VAL, false, 0.0},
            last = std::vector<assimilation::Direction>()](
               const assimilation::Observation& seen) mutable {
        const double degrees = seen.longitude_deg;
        if (std::exchange(key, {seen.time_s, seen.is_daily, degrees}) != key) {
            const double hour = (start_s + seen.time_s) / 3600 + degrees / 15;
            const geostationary::View view =
                orbit.view(degrees, kp(just_before(seen.time_s)),
                           seen.is_daily ? std::nullopt : std::optional(hour));
            last = directions_of(view, last_l);
        }
        return last;
    };
}

/// Nothing, if no file has rows.
std::optional<measurements::Measurements> measurements_of(const Node& source, Draft& draft) {
    const Node& file = source["file"];
    const bool is_geostationary = source.has("longitude");
    std::optional<measurements::Measurements> measured = measured_in(
        source, is_geostationary ? measurements::Use::boundary : measurements::Use::track, draft);
    if (!measured) {
        return measured;
    }
    for (const measurements::MeasuredTable& table : measured->tables) {
        const measurements::Channel& first = table.channels.front();
        if (!first.flux.given() || !first.energy_mev.given()) {
            file.fail(fmt::format("{} has no {}. It needs the columns time, l_star, energy and "
                                  "flux, and pitch_angle for directional flux.",
                                  table.name, first.flux.given() ? "energy" : "flux"));
        }
    }
    return measured;
}

assimilation::Observation observation_of(const measurements::Measurement& point, double error) {
    using measurements::Directions;
    const bool is_summed = point.directions == Directions::omnidirectional;
    const bool has_angle = !is_summed && point.directions != Directions::mean;
    return {.integral = point.integral,
            .energy_mev = point.energy_mev,
            .l_star = point.l_star,
            .pitch_angle_deg = has_angle ? point.equatorial_angle_deg() : assimilation::unset,
            .b_over_beq = std::isnan(point.b_over_beq) ? 1 : point.b_over_beq,
            .log_flux = std::log(point.flux / (is_summed ? 4 * std::numbers::pi : 1)),
            .error = std::hypot(error, point.error > 0 ? std::log1p(point.error / point.flux) : 0),
            .longitude_deg = point.longitude_deg,
            .position_re = point.position_re};
}

void require_l_star(const measurements::Measurements& measured, const Node& file) {
    for (const measurements::MeasuredTable& table : measured.tables) {
        if (!table.l_star.given() && !table.channels.front().l_star.given()) {
            file.fail(table.name + " has no L*.\n       Add a column l_star, or give a "
                                   "geostationary satellite's \"longitude\". A position will do "
                                   "if all the files have one, with the local pitch angle, and "
                                   "the run has Kp.");
        }
    }
}

/// Whether a point's energy and L* are those of the run, which a wrong unit would prevent.
bool is_near_grid(const assimilation::Observation& seen, const engine::Model& model) {
    const std::vector<double>& energies = model.energy.edges_mev;
    const double inner = model.radial ? model.radial->l_edges.front() : model.l_star - 0.11;
    const double outer = model.radial ? model.radial->l_edges.back() : model.l_star + 0.11;
    return seen.energy_mev >= energies.front() && seen.energy_mev <= energies.back() &&
           !(seen.l_star < inner) && !(seen.l_star > outer);
}

/// ln(measured/initial state), roughly: 45° stands for a mean over directions.
double misfit_at_start(const assimilation::Observation& seen, const engine::Model& model) {
    const double degrees = std::isnan(seen.pitch_angle_deg) ? 45 : seen.pitch_angle_deg;
    const double outer = model.radial ? model.radial->l_edges.back() : model.l_star;
    const auto flux_at = [&](double energy_mev) {
        return physics::flux_per_psd(energy_mev) *
               model.initial_psd.at({.y = std::sin(degrees * physics::radians_per_degree),
                                     .energy_mev = energy_mev,
                                     .l_star = std::isnan(seen.l_star) ? outer : seen.l_star,
                                     .kp = model.drivers.kp_at(0)});
    };
    // The flux above an energy is about a third of that energy times the flux at it.
    return seen.log_flux -
           std::log(flux_at(seen.energy_mev) * (seen.integral ? seen.energy_mev / 3 : 1));
}

/// Adds a source's points within the run, in an order that does not depend on the file's.
/// Returns the view of a track that is mapped by its positions.
assimilation::View add_observations(const Node& source, int number, Plan& plan, Draft& draft) {
    std::optional<measurements::Measurements> given = measurements_of(source, draft);
    if (!given) {
        return {};
    }
    measurements::Measurements& measured = *given;
    const drivers::Window& window = draft.run.window;
    const double origin_s = measured.dated() ? window.start_utc_s.value_or(0) : 0;
    const bool needs_l = draft.run.model.radial && !source.has("longitude");
    const std::optional<TrackView> track = needs_l ? TrackView::of(measured, draft) : std::nullopt;
    if (needs_l && !track) {
        require_l_star(measured, source["file"]);
    }
    std::size_t kept = 0;
    std::size_t unusable = 0;
    bool any_near = false;
    std::vector<double> misfits;
    double row_s = -HUGE_VAL;
    double row_before_s = -HUGE_VAL;
    for (const measurements::Measurement& point : measured.points()) {
        if (point.time_s > row_s) {
            row_before_s = std::exchange(row_s, point.time_s);
        }
        // A mean over local time acts at its middle, and any other once it is complete.
        const bool is_daily = point.averaging.length_s() >= geostationary::half_day_s;
        const double known_s = point.averaging.end_s - origin_s;
        const double time_s = known_s - point.averaging.length_s() / 2;
        const double acts_s = is_daily ? time_s : known_s;
        if (time_s < 0 || acts_s > window.duration_s || known_s > draft.measured_until_s) {
            continue;
        }
        assimilation::Observation seen = observation_of(point, source["error"].number());
        seen.time_s = time_s;
        seen.l_star = track ? track->l_star(seen) : seen.l_star;
        if (!std::isfinite(seen.log_flux + seen.error) || (needs_l && std::isnan(seen.l_star))) {
            ++unusable;
            continue;
        }
        seen.cycle = std::max(std::lround(std::ceil(acts_s / plan.settings.every_s)), 1L);
        seen.source = number;
        // A track has no use for this, but the check sum in its checkpoints holds it.
        seen.is_daily =
            source.has("longitude") ? is_daily : row_s - row_before_s >= geostationary::half_day_s;
        plan.observations.push_back(seen);
        // Ever fewer of a long track's points are needed.
        if (kept++ % (1 + misfits.size() / 64) == 0 && is_near_grid(seen, draft.run.model)) {
            misfits.push_back(misfit_at_start(seen, draft.run.model));
        }
        any_near = any_near || source.has("longitude") || is_near_grid(seen, draft.run.model);
    }
    draft.add_warnings(measurements::far_from_model(measured.name(), std::move(misfits)));
    if (unusable > 0) {
        draft.run.notes.push_back(
            fmt::format("{}: ignored {} points that have no positive flux, or no L*.",
                        measured.name(), unusable));
    }
    if (kept == 0) {
        draft.run.warnings.push_back(measured.name() + ": has no flux in the run's time.");
    } else if (!any_near) {
        draft.run.warnings.push_back(
            measured.name() +
            ": no point lies within the grid. Check its L*, its energies and their unit.");
    }
    return track ? assimilation::View(*track) : assimilation::View();
}

/// All that an analysis takes from an observation. NaN, which has no order, stands as −1.
auto content_of(const assimilation::Observation& seen) {
    const auto known = [](double value) { return std::isnan(value) ? -1 : value; };
    return std::array{seen.time_s,
                      static_cast<double>(seen.source),
                      known(seen.l_star),
                      seen.energy_mev,
                      known(seen.pitch_angle_deg),
                      seen.b_over_beq,
                      seen.log_flux,
                      seen.error,
                      (seen.integral ? 1.0 : 0.0) + (seen.is_daily ? 2.0 : 0.0)};
}

/// A number for each analysis, which any change of its points changes.
History history_of(const Plan& plan, int source, const std::string& name) {
    History history{.name = name + ", as a check sum of its points,", .discrete = true};
    for (const assimilation::Observation& seen : plan.observations) {
        if (seen.source != source) {
            continue;
        }
        const double time_s = static_cast<double>(seen.cycle) * plan.settings.every_s;
        if (history.knots.empty() || history.knots.back().time_s != time_s) {
            history.knots.push_back({time_s, 0});
        }
        auto content = content_of(seen);
        content[0] = (time_s - seen.time_s) / plan.settings.every_s;
        double mixed = 0;
        for (const double value : content) {
            mixed = std::numbers::egamma * mixed + value;
        }
        history.knots.back().value += 2 + std::sin(mixed) + 0.5 * std::cos(mixed / std::numbers::e);
    }
    return history;
}

std::vector<std::string> names_of(std::span<const Node> sources) {
    std::vector<std::string> names;
    for (const Node& source : sources) {
        std::string name = source.has("name") ? source["name"].text()
                                              : items_of(source["file"])[0].path().stem().string();
        if (name.empty() || std::ranges::count(names, name) > 0) {
            if (source.has("name")) {
                source["name"].fail("each source needs a name of its own.");
            }
            name = fmt::format("{} ({})", name, names.size());
        }
        names.push_back(name);
    }
    return names;
}

void add_outputs(const std::vector<std::string>& sources, bool has_factors, RunConfig& run) {
    namespace reported = assimilation::reported;
    const auto add = [&](const char* name, const char* long_name, std::vector<std::string> over) {
        run.output.arrays.push_back(
            {name, "1", long_name, std::move(over),
             [name](const engine::Snapshot& snapshot) { return snapshot.further.at(name); }});
    };
    add(reported::added,
        run.model.radial ? "electrons gained since the start: assimilation"
                         : "electrons per unit of L* gained since the start: assimilation",
        {});
    add(reported::spread, "standard deviation of ln(flux)", {"l_star", "energy", "pitch_angle"});
    if (has_factors) {
        run.output.dimensions["factor"] = {assimilation::factor_names.begin(),
                                           assimilation::factor_names.begin() +
                                               assimilation::learnt_factors};
        add(reported::factors, "factor on the model that measurements have taught", {"factor"});
    }
    if (!sources.empty()) {
        run.output.dimensions["source"] = sources;
        add(reported::used, "points used since the record before", {"source"});
        add(reported::rejected, "outliers since the record before", {"source"});
        add(reported::outside, "points outside the grid since the record before", {"source"});
        add(reported::before, "root mean square of ln(measured/model) before analyses", {"source"});
        add(reported::after, "root mean square of ln(measured/model) after analyses", {"source"});
    }
}

void require_room_for_members(const Node& members, const RunConfig& run) {
    const double bytes = size_of(run).memory_bytes;
    if (const MemoryLimit limit = memory_limit(); limit.bytes > 0 && bytes > limit.bytes) {
        members.fail(fmt::format("the filter needs about {}, and there is {}. Use fewer members, "
                                 "or fewer cells.",
                                 format_bytes(bytes), format_bytes(limit.bytes)));
    }
}

} // namespace

void read_assimilation(const Node& root, Draft& draft) {
    /// At this Kp, the orbit's innermost shell is the first that the outer side mostly holds.
    constexpr double usual_kp = 2;
    if (!root.has("assimilate") && !root.has("assimilation")) {
        return;
    }
    RunConfig& run = draft.run;
    for (const char* key : {"error_estimate", "extrapolate"}) {
        if (root["output"][key].boolean()) {
            root["output"][key].fail("the second grid cannot follow a filter. Remove this key, or "
                                     "\"assimilate\" and \"assimilation\".");
        }
    }
    const Node filter = root.has("assimilation") ? root["assimilation"]
                                                 : json::parse("{}", run.file, filter_spec()).root;
    const auto plan = std::make_shared<Plan>(Plan{filter_settings(filter, run.window)});
    run.assimilation = plan;
    require_room_for_members(filter["members"], run);
    for (const Node& term : root["coefficients"].items()) {
        plan->wave_factors.push_back(term["region"].is("inside_plasmapause")
                                         ? assimilation::Factor::inner_waves
                                         : assimilation::Factor::outer_waves);
    }
    if (run.geostationary) {
        plan->held_from_l =
            shipped_orbit().innermost_shell(run.geostationary->model().longitude_deg, usual_kp);
    }

    const auto sources =
        root.has("assimilate") ? std::span(root["assimilate"].items()) : std::span<const Node>();
    for (const Node& source : sources) {
        const assimilation::View track =
            add_observations(source, static_cast<int>(plan->views.size()), *plan, draft);
        plan->views.push_back(source.has("longitude") ? orbit_view(source["longitude"], draft)
                                                      : track);
    }
    // Files that overlap hold some points twice.
    std::vector<assimilation::Observation>& all = plan->observations;
    std::ranges::sort(all, {}, content_of);
    const auto is_same = [&](const auto& a, const auto& b) {
        return content_of(a) == content_of(b);
    };
    all.erase(std::unique(all.begin(), all.end(), is_same), all.end());

    for (const Node& source : sources) {
        run.identity.histories.push_back(
            history_of(*plan, static_cast<int>(&source - sources.data()), source.key()));
    }
    const std::string count =
        fmt::format("a filter with {} source{}", sources.size(), sources.size() == 1 ? "" : "s");
    run.identity.settings["assimilate"] = {count, count};
    // The defaults count whether or not the key is there, as a later release may have others.
    std::erase_if(run.identity.settings,
                  [](const auto& entry) { return entry.first.starts_with("assimilation."); });
    for (const auto& [key, setting] : settings_of(filter, {})) {
        run.identity.settings[root.has("assimilation") ? key : "assimilation." + key] = setting;
    }
    for (const auto& [key, former] : former_defaults) {
        Setting& setting = run.identity.settings.at(std::string("assimilation.") + key);
        setting.former = setting.is_default ? former : "";
    }
    add_outputs(names_of(sources), plan->settings.members > 0 || !filter["members"].is_given(),
                run);
}

} // namespace beltsim::config
