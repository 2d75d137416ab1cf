#include "config/run/drivers/inputs.hpp"
#include "config/run/formulas/fields.hpp"
#include "config/run/states/psd_table.hpp"
#include "core/checksum.hpp"
#include "io/netcdf/file.hpp"
#include "measurements/flux_series.hpp"
#include "physics/kinematics.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace beltsim::config {
namespace {

using engine::Boundary;

/// The record that `time` names; by default the one at the run's start, or else the last.
std::size_t record_of(const Node& object, const ResultTimes& result, Draft& draft) {
    const std::vector<double>& times = result.times_s;
    const drivers::Window span{result.start_utc_s, times.back()};
    const auto find = [&](double time_s) {
        const auto is_it = [&](double t) { return std::abs(t - time_s) <= 1e-9 * times.back(); };
        return static_cast<std::size_t>(std::find_if(times.begin(), times.end(), is_it) -
                                        times.begin());
    };
    const std::string& name = object["file"].text();
    if (!object.has("time")) {
        const auto start_utc_s = draft.run.window.start_utc_s;
        if (start_utc_s && result.start_utc_s) {
            if (const auto record = find(*start_utc_s - *result.start_utc_s);
                record < times.size()) {
                return record;
            }
            draft.run.warnings.push_back(
                fmt::format("{} has no record at the run's start, so its last is used: {}.", name,
                            span.describe(times.back())));
        } else if (result.status != "complete") {
            draft.run.warnings.push_back(fmt::format("{} is {}, and its last record is at {}.",
                                                     name, result.status,
                                                     span.describe(times.back())));
        }
        return times.size() - 1;
    }
    const Node& time = object["time"];
    if (time.text() == "last") {
        return times.size() - 1;
    }
    const bool is_date = time.kind() != json::Kind::quantity;
    const double given_s = is_date ? date_of(time) : time.number();
    if (is_date && !result.start_utc_s) {
        time.fail(name + " has no dates. Give a time since its start, such as \"1 d\".");
    }
    const double time_s = is_date ? given_s - *result.start_utc_s : given_s;
    if (find(time_s) == times.size()) {
        const auto nearer = [&](double a, double b) {
            return std::abs(a - time_s) < std::abs(b - time_s);
        };
        time.fail(
            fmt::format("{} has no record at {}. The nearest is at {}.", name, time.text(),
                        span.describe(*std::min_element(times.begin(), times.end(), nearer))));
    }
    return find(time_s);
}

PsdTable psd_table_of(const Node& object, Draft& draft) {
    const Node& file = object["file"];
    PsdTable table;
    if (netcdf::has_signature(file.path())) {
        const ResultTimes times =
            placed(file.place(), [&] { return read_result_times(file.path()); });
        const std::size_t record = record_of(object, times, draft);
        table = placed(file.place(), [&] { return read_result_record(file.path(), record); });
    } else {
        table =
            placed(file.place(), [&] { return read_flux_table(file.path(), &draft.run.notes); });
        refuse_keys(object, {"time"}, "an earlier result");
    }
    draft.add_input(file.path());
    // By the values that are used, so that the earlier run may be extended meanwhile.
    std::string& meaning = draft.meanings[file.key()];
    for (const auto* values :
         {&table.l_star.points, &table.energy_mev.points, &table.angle_deg.points, &table.values}) {
        meaning += fmt::format("{:016x}", quick_checksum(std::as_bytes(std::span(*values))));
    }
    return table;
}

engine::Field filed_psd(const Node& object, Draft& draft) {
    const auto table = std::make_shared<const PsdTable>(psd_table_of(object, draft));
    const std::string outside = object.has("outside") ? object["outside"].text() : "error";
    if (outside == "extrapolate") {
        object["outside"].fail(R"("extrapolate" applies only to a series. Use "nearest".)");
    }
    const std::string place = object["file"].place() + ": " + object["file"].text();
    return {[=, key = object.key()](const engine::Point& point) {
        const double angle_deg = std::asin(std::min(point.y, 1.0)) / physics::radians_per_degree;
        const auto misses = [&](const PsdTable::Axis& axis, double value, const char* name) {
            if (outside == "error" && !axis.covers(value)) {
                throw InputError(fmt::format(
                    "{} covers {} from {:g} to {:g}, and the run needs {:g}.\n       Narrow the "
                    "grid, or set {}.outside to \"zero\" or \"nearest\".",
                    place, name, axis.min, axis.max, value, key));
            }
            return outside == "zero" && !axis.covers(value);
        };
        if (misses(table->l_star, point.l_star, "L*") ||
            misses(table->energy_mev, point.energy_mev, "energies in MeV") ||
            misses(table->angle_deg, angle_deg, "pitch angles in degrees")) {
            return 0.0;
        }
        return table->at(point.l_star, point.energy_mev, angle_deg);
    }};
}

measurements::FluxOptions flux_options(const Node& side, const engine::Model& model) {
    using Outside = measurements::FluxOptions::Outside;
    measurements::FluxOptions options;
    static_cast<drivers::SeriesOptions&>(options) = series_options(side);
    if (side.has("outside") && !side["outside"].is("error")) {
        options.outside = side["outside"].is("zero")      ? Outside::zero
                          : side["outside"].is("nearest") ? Outside::nearest
                                                          : Outside::extrapolate;
    }
    const std::vector<double>& edges = model.energy.edges_mev;
    options.energy_min_mev = side.key().ends_with("high_energy") ? edges.back() : edges.front();
    options.energy_max_mev = side.key().ends_with("low_energy") ? edges.front() : edges.back();
    return options;
}

engine::Field measured_psd(const Node& side, Draft& draft) {
    const Node& file = side["series"];
    const std::vector<std::filesystem::path> paths = paths_of(file);
    const auto series = placed(file.place(), [&] {
        return std::make_shared<const measurements::FluxSeries>(
            paths, draft.run.window, flux_options(side, draft.run.model));
    });
    for (const std::filesystem::path& path : paths) {
        draft.add_input(path);
    }
    draft.add_notes(series->notes());
    draft.add_warnings(series->warnings());
    draft.add_jumps(series->jumps());
    draft.meanings[file.key()] = "series";
    for (std::size_t i = 0; i < series->channels().size(); ++i) {
        draft.run.identity.histories.push_back(
            {fmt::format("the flux at {} of {}", series->channel_name(i), side.key()),
             drivers::Scale::logarithmic, series->channels()[i].knots()});
    }
    const auto at = [series](const engine::Point& point) {
        return series->at(just_before(point.time_s), point.energy_mev, point.y) /
               physics::flux_per_psd(point.energy_mev);
    };
    return {.at = at, .uses_time = true};
}

engine::Field scale_of(const Node& object, Draft& draft) {
    return object.has("scale") ? field_of(object["scale"], draft) : engine::Field();
}

/// An object with `psd`, `flux` or `file`, without its scale.
engine::Field state_of(const Node& object, Draft& draft) {
    if (!object.has("file")) {
        refuse_keys(object, {"time", "outside"}, "a file");
    } else {
        refuse_keys(object, {"psd_unit", "flux_unit"}, "a formula");
    }
    return object.has("file") ? filed_psd(object, draft) : density_of(object, draft);
}

/// A scale that names no particle is asked for once a shell, and not for every cell.
Boundary scaled_side(engine::Field psd, const Node& side, Draft& draft) {
    constexpr std::array of_place{"y", "alpha_deg", "E", "pc", "mu"};
    engine::Field scale = scale_of(side, draft);
    const json::Formula formula = scale ? side["scale"].formula() : json::Formula();
    if (std::ranges::none_of(of_place, [&](const char* name) { return formula.uses(name); })) {
        return {Boundary::Kind::value, std::move(psd), std::move(scale)};
    }
    return {Boundary::Kind::value, product(std::move(psd), std::move(scale))};
}

Boundary boundary_of(const Node& root, const char* name, Draft& draft) {
    if (!root["boundaries"].has(name) || root["boundaries"][name].is("zero_flux")) {
        return {};
    }
    const Node& side = root["boundaries"][name];
    if (is_geostationary(side)) {
        return geostationary_side(root, draft);
    }
    if (side.is("initial")) {
        if (root["initial"].is("steady")) {
            side.fail("a steady state follows from its boundaries, so this one cannot be "
                      "\"initial\".\n       Give it a value, or write initial as {\"flux\": ..., "
                      "\"steady\": true}.");
        }
        return {.kind = Boundary::Kind::initial};
    }
    if (side.has("series")) {
        refuse_keys(side, {"time"}, "an earlier result");
        refuse_keys(side, {"psd_unit", "flux_unit"}, "a formula");
        return scaled_side(measured_psd(side, draft), side, draft);
    }
    refuse_keys(side, {"gaps", "max_gap", "interval"}, "a series");
    return scaled_side(state_of(side, draft), side, draft);
}

} // namespace

bool is_geostationary(const Node& side) {
    return side.is("geostationary") ||
           (side.kind() == json::Kind::object && side.name() == "outer_l" && side.has("model"));
}

void read_states(const Node& root, Draft& draft) {
    engine::Model& model = draft.run.model;
    const Node& initial = root["initial"];
    if (initial.is("steady") || (initial.has("steady") && initial["steady"].boolean())) {
        model.initial = engine::InitialState::steady;
    }
    model.initial_psd = initial.is("steady")
                            ? constant_field(0)
                            : product(state_of(initial, draft), scale_of(initial, draft));
    model.boundaries = {.low_pitch_angle = boundary_of(root, "low_pitch_angle", draft),
                        .high_pitch_angle = boundary_of(root, "high_pitch_angle", draft),
                        .low_energy = boundary_of(root, "low_energy", draft),
                        .high_energy = boundary_of(root, "high_energy", draft),
                        .inner_l = boundary_of(root, "inner_l", draft),
                        .outer_l = boundary_of(root, "outer_l", draft)};
    if (!draft.run.geostationary) {
        refuse_keys(root, {"geostationary"},
                    "a run whose boundaries.outer_l is \"geostationary\", as with \"model\": "
                    "\"standard-3\"");
    }
}

} // namespace beltsim::config
