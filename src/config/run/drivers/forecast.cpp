#include "config/run/drivers/forecast.hpp"

#include "assimilation/plan.hpp"
#include "config/run/drivers/forecast_model.hpp"
#include "config/run/drivers/inputs.hpp"
#include "config/run/spec/run_spec.hpp"
#include "drivers/gaps.hpp"
#include "geostationary/boundary.hpp"
#include "io/json/json.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace beltsim::config {
namespace {

/// The rows of the forecast's own files, and then those that the run's files mark as predicted.
course::Intervals predicted_kp(const Node& forecast, indices::IndexRecord own, Draft& draft) {
    std::vector<indices::IndexRecord> records;
    for (const FeedFile& file : forecast.has("kp_file")
                                    ? files_with_rows(forecast["kp_file"], draft)
                                    : std::vector<FeedFile>()) {
        records.push_back(placed(file.place, [&] { return indices::read_kp(file.path); }));
        draft.add_input(file.path);
        draft.add_notes(records.back().notes);
        if (!records.back().dated || !own.dated) {
            forecast["kp_file"].fail("both this and the run's own Kp need dates.");
        }
    }
    std::erase_if(own.intervals, [](const auto& each) { return !each.predicted; });
    records.push_back(std::move(own));
    return indices::merged(records).intervals;
}

indices::IndexRecord kp_of_forecast(const Node& root, indices::IndexRecord record, Draft& draft) {
    const Node& forecast = root["forecast"];
    RunConfig& run = draft.run;
    const double origin_s = record.dated ? run.window.start_utc_s.value_or(0) : 0;
    const double issued_s = origin_s + draft.measured_until_s;
    const double end_s = origin_s + run.window.duration_s;
    const bool is_predicted = forecast["drivers"].is("predicted");
    const course::Intervals predicted =
        is_predicted ? predicted_kp(forecast, record, draft) : course::Intervals();
    const forecast::ByLead expected =
        forecast["drivers"].is("held") ? forecast::ByLead() : expected_kp(root);

    forecast::keep_known(record.intervals, issued_s);
    if (record.intervals.empty()) {
        forecast["issued"].fail(record.name + " has no observed Kp before this time.");
    }
    const double observed_s = record.intervals.back().end_s;
    run.forecast.value().newest_s["kp"] = observed_s - origin_s;
    double covered_s = 0;
    for (const indices::IndexInterval& each : predicted) {
        covered_s +=
            std::max(std::min(each.end_s, end_s) - std::max(each.start_s, observed_s), 0.0);
        run.forecast.value().newest_s["kp_forecast"] = each.end_s - origin_s;
    }
    if (is_predicted && covered_s < end_s - observed_s - 1) {
        run.warnings.push_back(fmt::format(
            "no forecast gives Kp for {:.0f} of the {:.0f} h after its last observed value. {}",
            (end_s - observed_s - covered_s) / 3600, (end_s - observed_s) / 3600,
            expected.weights.empty() ? "It is held there."
                                     : "What its past leads us to expect stands in."));
    }
    forecast::continue_kp(record.intervals, predicted, expected, end_s);
    return record;
}

/// For each day: the median flux at geostationary orbit, and its Odds.
json::Json odds_of_days(const Node& root, forecast::Issue issue, Draft& draft) {
    const std::optional<forecast::OddsRules> rules = odds_rules(root);
    json::Json list = json::Json::array();
    if (!rules) {
        return list;
    }
    const geostationary::Boundary& boundary = *draft.run.geostationary;
    const drivers::Timeline& timeline = *draft.course.computed().timeline;
    const Node& place = root["forecast"].has("longitude") ? root["forecast"]
                        : root.has("geostationary")       ? root["geostationary"]
                                                          : root["geostationary_model"];
    issue.longitude_deg = place["longitude"].number();
    const std::vector<forecast::Day> days = days_of(issue, timeline, boundary, [&](double time_s) {
        return forecast::log_flux_of(boundary, timeline, time_s);
    });
    for (const forecast::Odds& odds : odds_of(*rules, days, issue.issued_s, draft.course)) {
        list.push_back({{"flux", days[list.size()].flux * odds.factor},
                        {"spread", odds.spread},
                        {"peak", odds.peak}});
    }
    return list;
}

} // namespace

json::Spec forecast_spec() {
    using namespace json;
    return object(
        {required("analysis", path(), "The result whose checkpoint it starts from."),
         required("from", json::text(), "The date of the state that it starts from."),
         required("issued", json::text(), "No measurement after this date is used."),
         defaulted("drivers", choice({"predicted", "expected", "held", "known"}), R"("predicted")",
                   "After that date: Kp as it is predicted, as it is to be expected or held, or "
                   "every index as measured."),
         optional("longitude", quantity(angle_deg(), {.min = -180, .max = 360}),
                  "Where the odds at geostationary orbit hold; by default at the satellite."),
         optional("kp_file", any_of({path(), list(path(), 1, 100)}), "The forecast of Kp.")});
}

void read_forecast_and_drivers(const Node& root, Draft& draft) {
    if (!root.has("forecast")) {
        read_kp_and_indices(root, draft);
        return;
    }
    const Node& forecast = root["forecast"];
    RunConfig& run = draft.run;
    const double from_s = since_start(forecast["from"], run.window);
    draft.measured_until_s = since_start(forecast["issued"], run.window);
    if (from_s <= 0 || from_s > draft.measured_until_s ||
        draft.measured_until_s >= run.window.duration_s) {
        forecast.fail("the dates must rise from time.start through \"from\" and \"issued\" to the "
                      "run's end.");
    }
    if (!forecast["drivers"].is("predicted")) {
        refuse_keys(forecast, {"kp_file"}, R"("drivers": "predicted")");
    }
    if (forecast["drivers"].is("expected") && !root.has("forecast_model")) {
        forecast["drivers"].fail(
            R"("expected" needs the key "forecast_model", as standard-3 has it.)");
    }
    run.forecast = {forecast["analysis"].path(), from_s};
    if (std::error_code absent;
        std::filesystem::equivalent(run.forecast->analysis, run.output.file, absent)) {
        forecast["analysis"].fail("the forecast would replace it. Name another output with -o.");
    }
    std::erase_if(run.output.times_s, [&](double time_s) { return time_s <= from_s; });
    run.output.keep_checkpoint = false;
    if (forecast["drivers"].is("known")) {
        read_kp_and_indices(root, draft);
        return;
    }
    read_kp_and_indices(root, draft, [&](const indices::IndexRecord& record) {
        return kp_of_forecast(root, record, draft);
    });
    if (forecast.has("kp_file") && !run.forecast->newest_s.contains("kp")) {
        forecast["kp_file"].fail("this continues the run's own Kp, which must come from a file.");
    }
    for (auto& [name, intervals] : draft.course.sources.indices) {
        if (name != "kp") {
            forecast::keep_known(intervals, draft.measured_until_s);
        }
    }
}

void settle_forecast(const Node& root, Draft& draft) {
    RunConfig& run = draft.run;
    if (!run.forecast) {
        return;
    }
    std::erase_if(run.identity.settings,
                  [](const auto& entry) { return entry.first.starts_with("forecast."); });
    std::map<std::string, double> newest = run.forecast->newest_s;
    for (const auto& [name, intervals] : draft.course.sources.indices) {
        if (!newest.contains(name) && !intervals.empty()) {
            newest[name] = std::min(intervals.back().end_s, draft.measured_until_s);
        }
    }
    if (run.geostationary && !run.geostationary->analyses().empty()) {
        newest["geostationary"] =
            draft.course.computed()
                .timeline->edges_s()[run.geostationary->analyses().back().piece + 1];
    }
    if (run.assimilation) {
        for (const assimilation::Observation& seen : run.assimilation->observations) {
            newest[fmt::format("assimilate.{}", seen.source)] = seen.time_s;
        }
    }
    run.output.attributes["newest_inputs"] = json::to_text(json::Json(newest));
    if (const Node& drivers = root["forecast"]["drivers"];
        run.geostationary && (drivers.is("predicted") || drivers.is("expected"))) {
        run.output.attributes["geostationary_odds"] =
            json::to_text(odds_of_days(root,
                                       {.start_utc_s = run.window.start_utc_s.value_or(0),
                                        .issued_s = draft.measured_until_s,
                                        .end_s = run.window.duration_s,
                                        .newest_s = std::move(newest)},
                                       draft));
    }
}

} // namespace beltsim::config
