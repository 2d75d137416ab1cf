#include "config/run/run_config.hpp"

#include "assimilation/plan.hpp"
#include "config/run/assimilate/assimilate.hpp"
#include "config/run/draft.hpp"
#include "config/run/drivers/forecast.hpp"
#include "config/run/model_file.hpp"
#include "config/run/spec/run_spec.hpp"
#include "core/locate.hpp"
#include "core/memory.hpp"
#include "engine/simulation.hpp"

#include <fmt/core.h>

namespace beltsim::config {
namespace {

void require_room(const Node& root, const RunConfig& run) {
    const RunSize size = size_of(run);
    if (const MemoryLimit limit = memory_limit();
        limit.bytes > 0 && size.memory_bytes > limit.bytes) {
        root["grid"].fail(
            fmt::format("{} cells need about {}, and {} {}. Use fewer.", size.cells(),
                        format_bytes(size.memory_bytes),
                        limit.by_cgroup ? "this job's control group allows" : "this machine has",
                        format_bytes(limit.bytes)));
    }
    if (size.result_bytes > max_result_bytes) {
        root["output"].fail(fmt::format(
            "{} records of {} cells make {}, past the limit of {}. Write fewer.", size.records,
            size.cells(), format_bytes(size.result_bytes), format_bytes(max_result_bytes)));
    }
}

History stepped_history(std::string name, const std::vector<indices::KpSeries::Step>& steps) {
    History history{.name = std::move(name)};
    for (const auto& step : steps) {
        add_step(history, step.start_s, step.value);
    }
    return history;
}

/// What Kp means for the run depends on whether any section has used the plasmapause.
void settle_kp(const indices::KpSeries& kp, Draft& draft) {
    std::vector<History>& histories = draft.run.identity.histories;
    draft.add_jumps(kp.jumps(draft.uses_plasmapause));
    histories.push_back(stepped_history("Kp", kp.steps()));
    if (draft.uses_plasmapause) {
        histories.push_back(stepped_history("the largest Kp of the last 24 hours", kp.max_steps()));
        if (!kp.history_warning().empty()) {
            draft.run.warnings.push_back(kp.history_warning());
        }
    }
}

} // namespace

RunConfig load_run(const std::filesystem::path& file, const std::vector<std::string>& overrides,
                   const std::string& output_file) {
    std::vector<std::string> assignments = overrides;
    if (!output_file.empty()) {
        assignments.push_back(json::string_override("output.file", output_file));
    }
    Draft draft;
    RunConfig& run = draft.run;
    run.file = locate(file, "", Shipped::config);
    const auto [document, model] = read_run_document(run.file, assignments);
    const Node& root = document.root;
    run.resolved = document.resolved;
    run.title = root.has("title") ? root["title"].text() : run.file.stem().string();
    draft.add_input(run.file);
    if (!model.empty()) {
        draft.add_input(model);
        draft.meanings["model"] = "a model"; // Its keys count, each by itself.
        run.output.attributes["model"] = root["model"].text();
    }

    read_grid(root, draft);
    read_schedule(root, draft);
    read_output(root["output"], draft);
    if (!output_file.empty()) {
        run.output.file = output_file; // JSON cannot hold every name
    }
    // The lock and the checkpoint belong beside the file itself, whatever link leads to it.
    if (std::error_code absent; std::filesystem::is_symlink(run.output.file, absent)) {
        run.output.file = std::filesystem::weakly_canonical(run.output.file);
    }
    read_solver(root["solver"], draft);
    require_room(root, run);
    read_forecast_and_drivers(root, draft);
    read_variables(root, draft);
    read_plasmapause(root, draft);
    read_coefficients(root["coefficients"], draft);
    read_losses_and_sources(root, draft);
    read_radial(root, draft);
    read_states(root, draft);
    if (const auto& kp = draft.course.sources.kp) {
        settle_kp(*kp, draft);
    }
    settle_variables(draft);
    probe(run);
    run.identity.settings = settings_of(root, draft.meanings);
    read_assimilation(root, draft);
    settle_forecast(root, draft);
    record_course(draft);
    return std::move(draft.run);
}

std::string RunSize::shape() const {
    return (shells > 1 ? fmt::format("{} x ", shells) : "") +
           fmt::format("{} x {}", energies, angles);
}

RunSize size_of(const RunConfig& run) {
    const engine::Model& model = run.model;
    RunSize size{.shells = shells_of(model).size(),
                 .energies = model.energy.edges_mev.size() - 1,
                 .angles = model.pitch_angle.edges_deg.size() - 1,
                 .records = run.output.times_s.size() + 1,
                 .memory_bytes = engine::memory_estimate_bytes(model)};
    size.memory_bytes *= run.assimilation ? run.assimilation->settings.members + 2 : 1;
    const std::size_t arrays = (std::ranges::count(run.output.omitted, "psd") > 0 ? 1 : 2) +
                               (model.estimate_error || run.assimilation ? 1 : 0) +
                               (model.extrapolate ? 1 : 0);
    // The sign and the exponent compress to about four bits.
    const double value_bytes = run.output.bits > 0 ? (run.output.bits + 4) / 8.0 : sizeof(double);
    size.result_bytes = static_cast<double>(size.records * size.cells() * arrays) * value_bytes;
    return size;
}

std::string format_bytes(double bytes) {
    for (const char* unit : {"kB", "MB", "GB"}) {
        bytes /= 1000;
        if (bytes < 999.5) {
            return fmt::format("{:.3g} {}", bytes, unit);
        }
    }
    return fmt::format("{:.3g} TB", bytes / 1000);
}

} // namespace beltsim::config
