#include "config/run/drivers/geostationary.hpp"

#include "config/run/drivers/inputs.hpp"
#include "config/run/formulas/fields.hpp"
#include "core/locate.hpp"
#include "engine/layout.hpp"
#include "geostationary/boundary.hpp"
#include "io/text/delimited.hpp"
#include "measurements/screen.hpp"
#include "physics/constants.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace beltsim::config {
namespace {

using geostationary::Observation;

constexpr double least_channel_mev = 0.02;
constexpr double most_channel_mev = 10;

std::vector<double> by_energy(const Node& list, std::size_t count) {
    if (list.items().size() != count) {
        list.fail(fmt::format("there are {} values for {} energies. Give one for each.",
                              list.items().size(), count));
    }
    return list.numbers();
}

/// Keeps the observations' course for a resumed run to compare, and tells of their gaps.
void account_for(const std::vector<Observation>& observations, const std::string& name,
                 Draft& draft) {
    constexpr double shortest_gap_s = 36 * 3600;
    const drivers::Window& window = draft.run.window;
    History history{.name = "the flux measured at geostationary orbit, as a sum of logarithms",
                    .knots = {{0, 0}}};
    std::vector<double> starts_s;
    double total_s = 0;
    double last_s = 0;
    const auto reach = [&](double time_s) {
        if (time_s - last_s > shortest_gap_s) {
            starts_s.push_back(last_s);
            total_s += time_s - last_s;
        }
        last_s = time_s;
    };
    for (auto first = observations.begin(); first != observations.end();) {
        const std::size_t piece = first->piece;
        double sum = 0;
        for (; first != observations.end() && first->piece == piece; ++first) {
            sum += std::log(first->flux);
        }
        if (const double time_s = draft.course.computed().timeline->edges_s()[piece + 1];
            time_s > 0) {
            add_step(history, time_s, sum);
            reach(time_s);
        }
    }
    reach(window.duration_s);
    draft.run.identity.histories.push_back(std::move(history));
    if (observations.empty()) {
        draft.run.warnings.push_back(name + ": has no flux in the run's time or the month before "
                                            "it. The model's own boundary is used.");
    } else if (!starts_s.empty()) {
        draft.run.warnings.push_back(fmt::format(
            "{}: has no flux for {:.1f} d in all, first after {}. The model's own boundary takes "
            "over there.",
            name, total_s / physics::seconds_per_day, window.describe(starts_s.front())));
    }
}

/// The side's factor, of the energy at the satellite and of time. The result records it.
engine::Field geostationary_scale(const Node& side, Draft& draft) {
    if (side.kind() != json::Kind::object) {
        return {};
    }
    refuse_keys(side, {"psd_unit", "flux_unit", "time", "outside", "gaps", "max_gap", "interval"},
                "a formula or a file");
    if (!side.has("scale")) {
        return {};
    }
    for (const std::string name : {"y", "alpha_deg", "mu", "L", "plasmasphere"}) {
        if (side["scale"].formula().uses(name)) {
            side["scale"].fail("here this is a formula of E, pc and time, and it uses " + name +
                               ".");
        }
    }
    engine::Field scale = field_of(side["scale"], draft, Sign::positive);
    draft.run.output.arrays.push_back(
        {"boundary_scale",
         "1",
         "the belt's flux at geostationary orbit over the satellite's",
         {"energy"},
         [scale, drivers = draft.run.model.drivers,
          energies = engine::output_grid(draft.run.model).energy_mev.centres](
             const engine::Snapshot& now) {
             const double kp = drivers.kp_at(just_before(now.time_s));
             std::vector<double> values(energies.size());
             std::ranges::transform(energies, values.begin(), [&](double energy_mev) {
                 return scale.at({.energy_mev = energy_mev, .time_s = now.time_s, .kp = kp});
             });
             return values;
         }});
    return scale;
}

geostationary::EmpiricalModel empirical_model(const Node& node, Draft& draft) {
    geostationary::EmpiricalModel model{.longitude_deg = node["longitude"].number(),
                                        .energies_mev = node["energies"].rising_numbers()};
    model.start = by_energy(node["start"], model.energies_mev.size());
    model.learning = {node["learning"].number(), node["memory"].number()};
    model.tail = node.has("tail") ? node["tail"].number() : model.tail;
    model.settling_s = node.has("settling") ? node["settling"].number() : 0;
    model.pitch_angles = [shape = field_of(node["pitch_angles"], draft, Sign::positive),
                          kp = draft.run.model.drivers.kp_at(0)](double y) {
        return shape.at({.y = y, .kp = kp});
    };
    return model;
}

/// Compares each channel with the model as it would be without any measurement.
void warn_of_far_channels(const Node& node, std::span<const Observation> observations,
                          const geostationary::Boundary& alone, Draft& draft) {
    std::map<std::pair<bool, double>, std::vector<double>> misfits;
    for (const Observation& seen : observations) {
        misfits[{seen.integral, seen.energy_mev}].push_back(alone.misfit(seen));
    }
    for (auto& [channel, values] : misfits) {
        const std::vector<std::string> warnings = measurements::far_from_model(
            fmt::format("{}, {} {:g} MeV", node["file"].key(), channel.first ? "above" : "at",
                        channel.second),
            std::move(values));
        if (!warnings.empty()) {
            draft.add_warnings(warnings);
            return;
        }
    }
}

} // namespace

course::BoundaryRules boundary_rules(const Node& node, geostationary::Orbit orbit, Draft& draft) {
    using Model = geostationary::EmpiricalModel;
    course::BoundaryRules rules{.orbit = std::move(orbit),
                                .model = empirical_model(node, draft),
                                .l_star = draft.run.model.radial.value().l_edges.back(),
                                .place = node.place()};
    for (const auto& [key, sum] : {std::pair{"supply", &Model::supply},
                                   {"loss", &Model::loss},
                                   {"factor", &Model::factor},
                                   {"swing_cos", &Model::swing_cos},
                                   {"swing_sin", &Model::swing_sin}}) {
        for (const Node& term :
             node.has(key) ? std::span(node[key].items()) : std::span<const Node>()) {
            rules.terms.push_back({sum, by_energy(term["weights"], rules.model.energies_mev.size()),
                                   formula_of_time(term["term"])});
        }
    }
    return rules;
}

std::vector<Observation> observations_of(const Node& node, Draft& draft) {
    std::optional<measurements::Measurements> given =
        measured_in(node, measurements::Use::boundary, draft);
    if (!given) {
        draft.course.timeline(node.place());
        account_for({}, node["file"].key(), draft);
        return {};
    }
    measurements::Measurements& measured = *given;
    const std::string name = measured.name();
    const bool dated = measured.dated();
    std::vector<measurements::ChannelMeans> channels =
        placed(node["file"].place(), [&] { return means_of(std::move(measured)); });
    std::erase_if(channels, [&](const measurements::ChannelMeans& channel) {
        if (channel.energy_mev >= least_channel_mev && channel.energy_mev <= most_channel_mev) {
            return false;
        }
        draft.run.warnings.push_back(fmt::format(
            "{}: the channel at {:g} MeV is ignored, as the boundary takes {:g} to {:g} MeV.", name,
            channel.energy_mev, least_channel_mev, most_channel_mev));
        return true;
    });
    std::vector<Observation> observations =
        geostationary::observations_on(*draft.course.timeline(node.place()), channels,
                                       draft.run.window.start_utc_s.value_or(0), dated);
    std::erase_if(observations,
                  [&](const Observation& seen) { return seen.known_s > draft.measured_until_s; });
    account_for(observations, name, draft);
    return observations;
}

geostationary::Orbit read_orbit(const std::filesystem::path& path) {
    const std::vector<text::Names> names{{"longitude"},        {"kp"},     {"local_time"},
                                         {"weight"},           {"l_star"}, {"mirror_field"},
                                         {"second_invariant"}, {"moment"}};
    const text::Delimited table(text::read_file(path), names);
    std::vector<std::size_t> columns(names.size());
    std::ranges::transform(names, columns.begin(),
                           [&](const text::Names& name) { return table.column(name); });
    std::vector<geostationary::Orbit::Row> rows;
    for (std::size_t row = 0; row < table.rows(); ++row) {
        const auto at = [&](int n) { return table.number(row, columns[n]); };
        const double l_star = table.number_or_missing(row, columns[4]).value_or(NAN);
        rows.push_back({at(0), at(1), at(2), at(3), {l_star, at(5), at(6), at(7)}});
    }
    try {
        return geostationary::Orbit(rows);
    } catch (const std::invalid_argument& error) {
        throw InputError(path.string() + ": " + error.what() + ".");
    }
}

engine::Boundary geostationary_side(const Node& root, Draft& draft) {
    const Node& side = root["boundaries"]["outer_l"];
    if (!root.has("geostationary_model")) {
        side.fail("this needs the key \"geostationary_model\", for the times without a "
                  "measurement.\n       \"model\": \"standard-3\" has one.");
    }
    const auto timeline = draft.course.timeline(side.place());
    engine::Radial& radial = *draft.run.model.radial;
    const std::filesystem::path table = locate(orbit_table_name, "", Shipped::data);
    draft.meanings[side.key()] = draft.add_input(table);
    const course::BoundaryRules rules =
        boundary_rules(root["geostationary_model"], read_orbit(table), draft);
    auto boundary =
        std::make_shared<const geostationary::Boundary>(boundary_on(draft.course, rules));
    if (root.has("geostationary")) {
        std::vector<Observation> observations = observations_of(root["geostationary"], draft);
        warn_of_far_channels(root["geostationary"], observations, *boundary, draft);
        boundary = std::make_shared<const geostationary::Boundary>(
            boundary_on(draft.course, rules, {.observations = std::move(observations)}));
    }
    draft.run.geostationary = boundary;
    for (const double log_flux : boundary->spectrum(timeline->first())) {
        draft.course.remember(log_flux);
    }
    radial.outer_side = {
        [=](const engine::Point& at) { return boundary->side(timeline->piece_at(at.time_s)); },
        true};
    draft.run.output.series.push_back({"outer_side", "1", "L* from which geostationary flux holds",
                                       [radial, drivers = draft.run.model.drivers](double time_s) {
                                           return radial.side_at(
                                               time_s, drivers.kp_at(just_before(time_s)));
                                       }});
    draft.run.output.series.push_back(
        {"boundary_flux", "cm-2 s-1 sr-1", "flux above 2 MeV that the outer side stands for",
         [=](double time_s) { return boundary->flux_above(timeline->piece_at(time_s), 2); }});
    const engine::Field scale = geostationary_scale(side, draft);
    const auto spectrum = [=](engine::Point at) {
        const std::size_t piece = timeline->piece_at(at.time_s);
        at.energy_mev = boundary->seen_energy_mev(piece, at.energy_mev);
        return boundary->psd(piece, at.energy_mev) * (scale ? scale.at(at) : 1);
    };
    return {.kind = engine::Boundary::Kind::value,
            .psd = {[=](const engine::Point& at) { return boundary->model().pitch_angles(at.y); }},
            .spectrum = {spectrum, true}};
}

} // namespace beltsim::config
