#include "config/forecast.hpp"

#include "assimilation/plan.hpp"
#include "config/run_spec.hpp"
#include "drivers/gaps.hpp"
#include "geostationary/boundary.hpp"
#include "io/json/json.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace beltsim::config {
namespace {

using IndexIntervals = std::vector<indices::IndexInterval>;

/// The rows of the forecast's own files, and then those that the run's files mark as predicted.
IndexIntervals predicted_kp(const Node& forecast, indices::IndexRecord own, Draft& draft) {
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
    return merged_record(records).intervals;
}

indices::IndexRecord kp_of_forecast(const Node& forecast, const indices::IndexRecord& record,
                                    Draft& draft) {
    RunConfig& run = draft.run;
    const double origin_s = record.dated ? run.window.start_utc_s.value_or(0) : 0;
    const double issued_s = origin_s + draft.measured_until_s;
    const double end_s = origin_s + run.window.duration_s;
    const bool is_held = forecast["drivers"].is("held");
    const IndexIntervals predicted =
        is_held ? IndexIntervals() : predicted_kp(forecast, record, draft);

    double observed_s = -HUGE_VAL;
    for (const indices::IndexInterval& each : record.intervals) {
        if (!each.predicted && each.end_s <= issued_s + drivers::same_time_s) {
            observed_s = each.end_s;
        }
    }
    if (std::isinf(observed_s)) {
        forecast["issued"].fail(record.name + " has no observed Kp before this time.");
    }
    run.forecast.value().newest_s["kp"] = observed_s - origin_s;
    double covered_s = 0;
    for (const indices::IndexInterval& each : predicted) {
        covered_s +=
            std::max(std::min(each.end_s, end_s) - std::max(each.start_s, observed_s), 0.0);
        run.forecast.value().newest_s["kp_forecast"] = each.end_s - origin_s;
    }
    if (!is_held && covered_s < end_s - observed_s - 1) {
        run.warnings.push_back(fmt::format(
            "no forecast gives Kp for {:.0f} of the {:.0f} h after its last observed value. It is "
            "held there.",
            (end_s - observed_s - covered_s) / 3600, (end_s - observed_s) / 3600));
    }
    return kp_as_issued(record, predicted, issued_s, end_s);
}

} // namespace

json::Spec forecast_spec() {
    using namespace json;
    return object(
        {required("analysis", path(), "The result whose checkpoint it starts from."),
         required("from", json::text(), "The date of the state that it starts from."),
         required("issued", json::text(), "No measurement after this date is used."),
         defaulted("drivers", choice({"predicted", "held", "known"}), R"("predicted")",
                   "After that date: Kp as it is predicted, Kp held, or every index as measured."),
         optional("kp_file", any_of({path(), list(path(), 1, 100)}), "The forecast of Kp.")});
}

indices::IndexRecord kp_as_issued(indices::IndexRecord record, const IndexIntervals& forecast,
                                  double issued_s, double end_s) {
    IndexIntervals& rows = record.intervals;
    std::erase_if(rows, [&](const indices::IndexInterval& each) {
        return each.predicted || each.end_s > issued_s + drivers::same_time_s;
    });
    if (rows.empty()) {
        return record;
    }
    const auto hold_until = [&](double time_s) {
        if (const indices::IndexInterval last = rows.back(); time_s > last.end_s) {
            rows.push_back({last.end_s, time_s, last.value});
        }
    };
    for (const indices::IndexInterval& each : forecast) {
        if (each.end_s > rows.back().end_s) {
            hold_until(each.start_s);
            rows.push_back({rows.back().end_s, each.end_s, each.value});
        }
    }
    hold_until(end_s);
    return record;
}

void forget_indices_after(double time_s, Draft& draft) {
    for (auto& [name, intervals] : draft.indices) {
        if (name != "kp") {
            std::erase_if(intervals, [&](const indices::IndexInterval& each) {
                return each.end_s > time_s + drivers::same_time_s;
            });
        }
    }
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
    draft.revise_kp = [&](const indices::IndexRecord& record) {
        return kp_of_forecast(forecast, record, draft);
    };
    read_kp_and_indices(root, draft);
    draft.revise_kp = nullptr;
    if (forecast.has("kp_file") && !run.forecast->newest_s.contains("kp")) {
        forecast["kp_file"].fail("this continues the run's own Kp, which must come from a file.");
    }
    forget_indices_after(draft.measured_until_s, draft);
}

void settle_forecast(Draft& draft) {
    RunConfig& run = draft.run;
    if (!run.forecast) {
        return;
    }
    std::erase_if(run.identity.settings,
                  [](const auto& entry) { return entry.first.starts_with("forecast."); });
    json::Json newest(run.forecast->newest_s);
    for (const auto& [name, intervals] : draft.indices) {
        if (!newest.contains(name) && !intervals.empty()) {
            newest[name] = std::min(intervals.back().end_s, draft.measured_until_s);
        }
    }
    if (run.geostationary && !run.geostationary->analyses().empty()) {
        newest["geostationary"] =
            run.timeline->edges_s()[run.geostationary->analyses().back().piece + 1];
    }
    if (run.assimilation) {
        for (const assimilation::Observation& seen : run.assimilation->observations) {
            newest[fmt::format("assimilate.{}", seen.source)] = seen.time_s;
        }
    }
    run.output.attributes["newest_inputs"] = json::to_text(newest);
}

} // namespace beltsim::config
