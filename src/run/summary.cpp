#include "run/summary.hpp"

#include "core/error.hpp"
#include "core/progress.hpp"
#include "core/version.hpp"
#include "io/json/json.hpp"
#include "io/text/utc.hpp"

#include <fmt/core.h>

namespace beltsim::run {
namespace {

using json::Json;
using output::Status;

Json summary_head(const std::string& status, int exit, const std::string& message,
                  const std::filesystem::path& configuration) {
    return {{"format", 1},        {"beltsim_version", version()},
            {"status", status},   {"exit_status", exit},
            {"message", message}, {"configuration", configuration.string()}};
}

int exit_status_of(const Outcome& outcome) {
    if (!outcome.error) {
        return outcome.status == Status::complete ? 0 : 1;
    }
    try {
        std::rethrow_exception(outcome.error);
    } catch (const std::exception& error) {
        return exit_status(error);
    }
}

std::string convergence_line(const output::Tally& tally, bool has_shells) {
    if (tally.unconverged_steps == 0) {
        return "every step converged";
    }
    return fmt::format("WARNING: {} of {} steps did not converge: a non-convergence rate of "
                       "{:.3g}%{}",
                       tally.unconverged_steps, tally.steps, 100 * tally.non_convergence_rate(),
                       has_shells ? " over the shells" : "");
}

} // namespace

std::string summary_text(const config::RunConfig& config, const Outcome& outcome,
                         double wall_time_s) {
    const output::Tally& tally = outcome.tally;
    std::string text = fmt::format(
        "{}: {} of {} simulated in {}\n", name_of(outcome.status), format_duration(tally.reached_s),
        format_duration(config.window.duration_s), format_duration(wall_time_s));
    const auto add = [&](const char* label, const std::string& line) {
        text += fmt::format("  {:<13}{}\n", label, line);
    };
    if (tally.steps > 0) {
        add("steps", fmt::format("{}, of {:.3g} linear solves each; {} rejected, {} retried, {} "
                                 "fell back on backward Euler",
                                 tally.steps, tally.iterations_mean(), tally.rejected,
                                 tally.retried, tally.fallbacks));
        add("convergence", convergence_line(tally, config.model.radial.has_value()));
    }
    if (tally.records > 0) {
        add("psd", fmt::format("{:.4g} to {:.4g} MeV^-3 s^-3, {}", tally.psd_min, tally.psd_max,
                               tally.within_bounds() ? "within its bounds"
                                                     : "WARNING: beyond its bounds"));
        add("particles", fmt::format("accounted for to {:.1e} of the content", tally.imbalance()));
        if (config.model.estimate_error) {
            add("grid error", fmt::format("about {:.2g} in ln(psd), as the root mean square over "
                                          "the last record",
                                          tally.error_rms));
        }
    }
    if (!config.warnings.empty()) {
        add("warnings",
            fmt::format("{}, logged at the start and kept in the result", config.warnings.size()));
    }
    add("result", fmt::format("{} ({} records)", config.output.file.string(), tally.records));
    if (outcome.status != Status::complete) {
        add("next", "--resume goes on from the last checkpoint");
    }
    return text;
}

std::string summary_json(const config::RunConfig& config, const Outcome& outcome,
                         double wall_time_s) {
    const output::Tally& tally = outcome.tally;
    const auto date = [&](double time_s) {
        const auto& start_s = config.window.start_utc_s;
        return start_s ? Json(text::format_utc(*start_s + time_s)) : Json();
    };
    Json all = summary_head(name_of(outcome.status), exit_status_of(outcome), outcome.message,
                            config.file);
    all["output"] = config.output.file.string();
    all["title"] = config.title;
    all["start"] = date(0);
    all["reached"] = date(tally.reached_s);
    all["duration_s"] = config.window.duration_s;
    all["reached_s"] = tally.reached_s;
    all["resumed_from_s"] = outcome.resumed_from_s ? Json(*outcome.resumed_from_s) : Json();
    all["records"] = tally.records;
    all["steps"] = tally.steps;
    all["unconverged_steps"] = tally.unconverged_steps;
    all["non_convergence_rate"] = tally.non_convergence_rate();
    all["picard_iterations_mean"] = tally.iterations_mean();
    all["rejected_steps"] = tally.rejected;
    all["retried_steps"] = tally.retried;
    all["fallback_steps"] = tally.fallbacks;
    all["psd_min"] = tally.psd_min;
    all["psd_max"] = tally.psd_max;
    all["within_bounds"] = tally.within_bounds();
    all["budget_imbalance"] = tally.imbalance();
    all["error_estimate"] = config.model.estimate_error ? Json(tally.error_rms) : Json();
    all["wall_time_s"] = wall_time_s;
    all["warnings"] = config.warnings;
    return json::to_text(all, 2) + "\n";
}

std::string summary_json(const std::filesystem::path& configuration, const std::exception& error) {
    const int exit = exit_status(error);
    return json::to_text(
               summary_head(exit == 2 ? "refused" : "failed", exit, error.what(), configuration),
               2) +
           "\n";
}

} // namespace beltsim::run
