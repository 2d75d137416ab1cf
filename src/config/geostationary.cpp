#include "config/geostationary.hpp"

#include "config/fields.hpp"
#include "config/inputs.hpp"
#include "core/locate.hpp"
#include "engine/layout.hpp"
#include "geostationary/boundary.hpp"
#include "io/text/delimited.hpp"
#include "measurements/measurements.hpp"
#include "physics/constants.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace beltsim::config {
namespace {

using geostationary::Observation;

/// Rows this far apart are means over local time.
constexpr double half_day_s = 12 * 3600;
constexpr double least_channel_mev = 0.02;
constexpr double most_channel_mev = 10;

std::vector<double> by_energy(const Node& list, std::size_t count) {
    if (list.items().size() != count) {
        list.fail(fmt::format("there are {} values for {} energies. Give one for each.",
                              list.items().size(), count));
    }
    return list.numbers();
}

/// The mean of each channel over directions, and over each piece of time.
class Binner {
  public:
    Binner(const Timeline& timeline, const drivers::Window& window, bool dated,
           double longitude_deg)
        : edges_s_(timeline.edges_s()), origin_s_(dated ? window.start_utc_s.value_or(0) : 0),
          dated_(dated), longitude_deg_(longitude_deg) {}

    void add(const measurements::ChannelSeries& channel) {
        const std::vector<drivers::Sample>& rows = channel.samples;
        const bool is_summed = channel.directions == measurements::Directions::omnidirectional;
        const double weight =
            std::isnan(channel.pitch_angle_deg)
                ? 1
                : std::max(std::sin(channel.pitch_angle_deg * physics::radians_per_degree), 0.01);
        for (std::size_t i = 0; i < rows.size(); ++i) {
            const double time_s = rows[i].time_s - origin_s_;
            const auto end = std::ranges::lower_bound(edges_s_, time_s);
            if (std::isnan(rows[i].value) || end == edges_s_.begin() || end == edges_s_.end()) {
                continue;
            }
            const double apart_s =
                std::min(i > 0 ? rows[i].time_s - rows[i - 1].time_s : HUGE_VAL,
                         i + 1 < rows.size() ? rows[i + 1].time_s - rows[i].time_s : HUGE_VAL);
            Bin& bin = bins_[{end - edges_s_.begin() - 1, channel.integral, channel.energy_mev}];
            bin.weight += weight;
            bin.flux += weight * rows[i].value / (is_summed ? 4 * std::numbers::pi : 1);
            bin.time_s += weight * time_s;
            bin.is_local = dated_ && apart_s < half_day_s;
        }
    }

    [[nodiscard]] std::vector<Observation> observations() const {
        std::vector<Observation> all;
        for (const auto& [key, bin] : bins_) {
            const auto [piece, integral, energy_mev] = key;
            // To a tenth of an hour, so that the channels of a piece share one view.
            const double hour =
                std::round((origin_s_ + bin.time_s / bin.weight) / 360 + longitude_deg_ / 1.5) / 10;
            if (bin.flux > 0) {
                all.push_back({piece, energy_mev, integral, bin.flux / bin.weight,
                               bin.is_local ? std::optional(hour) : std::nullopt});
            }
        }
        return all;
    }

  private:
    struct Bin {
        double weight = 0;
        double flux = 0;
        double time_s = 0;
        bool is_local = false;
    };
    const std::vector<double>& edges_s_;
    double origin_s_;
    bool dated_;
    double longitude_deg_;
    std::map<std::tuple<std::size_t, bool, double>, Bin> bins_;
};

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
        if (const double time_s = draft.run.timeline->edges_s()[piece + 1]; time_s > 0) {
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

} // namespace

geostationary::EmpiricalModel empirical_model(const Node& node, Draft& draft) {
    geostationary::EmpiricalModel model{.longitude_deg = node["longitude"].number(),
                                        .energies_mev = node["energies"].rising_numbers()};
    model.start = by_energy(node["start"], model.energies_mev.size());
    for (const auto& [key, terms] :
         {std::pair{"supply", &model.supply}, {"loss", &model.loss}, {"factor", &model.factor}}) {
        for (const Node& term : node[key].items()) {
            terms->push_back({by_energy(term["weights"], model.energies_mev.size()),
                              column_of(term["term"], draft)});
        }
    }
    model.learning = {node["learning"].number(), node["memory"].number()};
    model.pitch_angles = [shape = field_of(node["pitch_angles"], draft, Sign::positive),
                          kp = draft.run.model.drivers.kp_at(0)](double y) {
        return shape.at({.y = y, .kp = kp});
    };
    return model;
}

std::vector<Observation> observations_of(const Node& node, Draft& draft) {
    std::optional<measurements::Measurements> given =
        measured_in(node, measurements::Use::boundary, draft);
    if (!given) {
        draft.timeline(node);
        account_for({}, node["file"].key(), draft);
        return {};
    }
    measurements::Measurements& measured = *given;
    const std::string name = measured.name();
    Binner binner(*draft.timeline(node), draft.run.window, measured.dated(),
                  node["longitude"].number());
    for (const measurements::ChannelSeries& channel :
         placed(node["file"].place(), [&] { return series_of(std::move(measured)); })) {
        if (channel.energy_mev >= least_channel_mev && channel.energy_mev <= most_channel_mev) {
            binner.add(channel);
        } else {
            draft.run.warnings.push_back(fmt::format(
                "{}: the channel at {:g} MeV is ignored, as the boundary takes {:g} to {:g} MeV.",
                name, channel.energy_mev, least_channel_mev, most_channel_mev));
        }
    }
    std::vector<Observation> observations = binner.observations();
    std::erase_if(observations, [&](const Observation& seen) {
        return draft.run.timeline->edges_s()[seen.piece + 1] > draft.measured_until_s;
    });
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
                  "measurement.\n       \"model\": \"standard-2\" has one.");
    }
    const std::shared_ptr<const Timeline> timeline = draft.timeline(side);
    geostationary::EmpiricalModel model = empirical_model(root["geostationary_model"], draft);
    geostationary::Boundary::Drivers drivers{.kp = *column_named("kp", side, draft),
                                             .longitude_deg = model.longitude_deg};
    for (std::size_t piece = 0; piece < timeline->size(); ++piece) {
        drivers.spans_s.push_back(timeline->span_s(piece));
    }
    if (root.has("geostationary")) {
        drivers.longitude_deg = root["geostationary"]["longitude"].number();
        drivers.observations = observations_of(root["geostationary"], draft);
    }
    engine::Radial& radial = *draft.run.model.radial;
    const std::filesystem::path table = locate(orbit_table_name, "", Shipped::data);
    draft.meanings[side.key()] = draft.add_input(table);
    const auto boundary = std::make_shared<const geostationary::Boundary>(
        read_orbit(table), std::move(model), std::move(drivers), radial.l_edges.back());
    draft.run.geostationary = boundary;
    for (const double log_flux : boundary->spectrum(timeline->first())) {
        draft.first_values.push_back(log_flux);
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
