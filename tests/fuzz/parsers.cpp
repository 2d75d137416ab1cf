#include "coefficients/read.hpp"
#include "config/run/spec/run_spec.hpp"
#include "indices/indices.hpp"
#include "indices/kp_series.hpp"
#include "io/json/document.hpp"
#include "measurements/flux_heading.hpp"
#include "measurements/flux_series.hpp"
#include "measurements/measurement_formats.hpp"
#include "target.hpp"

#include <cmath>

namespace beltsim::fuzz {
namespace {

text::File decoded(std::string_view input) { return text::decode("input", std::string(input)); }

/// Decoding, rows and cells, and measurements from them.
const Target text_target("text", [](std::string_view input) {
    const measurements::Use use =
        input.size() % 2 == 0 ? measurements::Use::boundary : measurements::Use::track;
    measurements::Measurements all;
    all.tables.push_back(measurements::read_measured_text(decoded(input), use, all.notes));
    for (const measurements::Measurement& point : all.points()) {
        require(std::isfinite(point.time_s));
        require(point.flux >= 0 && std::isfinite(point.flux) && point.energy_mev > 0);
    }
    if (use == measurements::Use::boundary) {
        measurements::FluxOptions options;
        options.gaps.rule = drivers::Gaps::Rule::hold;
        const measurements::FluxSeries series(as_file(input), {1363478400, 7200}, options);
        require(series.at(3600, 1, 0.5) >= 0);
    }
});

const Target dates_target("dates", [](std::string_view input) {
    static_cast<void>(text::time_scale(input));
    static_cast<void>(text::parse_zone(input));
    const double time = text::parse_utc(input, text::evident_order(input));
    if (text::is_in_calendar(time)) {
        require(std::abs(text::parse_utc(text::format_utc(time)) - time) < 1e-3);
    }
});

const Target headings_target("headings", [](std::string_view input) {
    static_cast<void>(text::Heading(input).is(text::energy_names()));
    const measurements::FluxHeading heading(input);
    require(!heading.unit || (heading.unit->factor > 0 && std::isfinite(heading.unit->factor)));
    require(text::rate_unit(input).value_or(text::RateUnit{}).size > 0);
    require(text::unit_factor(input, input).value_or(1) == 1);
});

/// Kp, and the other indices.
const Target kp_target("kp", [](std::string_view input) {
    const text::File file = decoded(input);
    attempt([&] {
        const indices::Indices all = indices::read_indices(file);
        for (const auto& [key, record] : all.records) {
            double last_s = -HUGE_VAL;
            for (const indices::IndexInterval& each : indices::averaged(record.intervals, 3600)) {
                require(std::isfinite(each.value) && each.start_s >= last_s - 1);
                last_s = each.end_s;
            }
        }
    });
    indices::IndexOptions options;
    options.predicted = true;
    options.gaps.rule = drivers::Gaps::Rule::hold;
    const indices::IndexRecord record = indices::read_kp(file, options);
    const indices::KpSeries series(record, {record.intervals.at(0).start_s, 86400}, options);
    require(series.at(3600) >= 0 && series.max() <= 15);
});

/// Coefficients as text. netCDF's own parser is not ours.
const Target tables_target("tables", [](std::string_view input) {
    coefficients::ReadOptions options{.repair = true};
    if (input.size() % 2 == 0) {
        options = {
            .energy_unit = "keV", .angle_unit = "deg", .time_unit = "day", .normalisation = "p2"};
    }
    if (const auto path = as_file(input); !netcdf::has_signature(path)) {
        for (const physics::Tensor& d : coefficients::read_table(path, options).table.total) {
            require(d.yy >= 0 && d.ee >= 0 && std::isfinite(d.yy + d.ye + d.ee));
        }
    }
});

/// JSON with its units and formulas, against the keys of a run.
const Target settings_target("settings", [](std::string_view input) {
    static const json::Spec spec = config::run_spec();
    static_cast<void>(json::parse(decoded(input).content, "input.json", spec, {}));
});

} // namespace
} // namespace beltsim::fuzz
