#include "run/request.hpp"

#include "core/error.hpp"
#include "core/log.hpp"
#include "core/progress.hpp"
#include "io/text/file.hpp"
#include "io/text/pending_file.hpp"
#include "io/text/strings.hpp"
#include "output/lock.hpp"
#include "run/signals.hpp"
#include "run/summary.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <utility>

namespace beltsim::run {
namespace {

config::RunConfig load_request(const Request& request) {
    config::RunConfig config =
        config::load_run(request.configuration, request.overrides, request.output);
    for (const std::string& note : config.notes) {
        log::info(note);
    }
    // Two sections that read one file find the same faults in it.
    for (std::string& warning : std::exchange(config.warnings, {})) {
        if (std::ranges::find(config.warnings, warning) == config.warnings.end()) {
            log::warn(warning);
            config.warnings.push_back(std::move(warning));
        }
    }
    return config;
}

/// A summary is replaced without --overwrite, so a slip must not let it replace anything else.
void require_summary_or_nothing(const std::filesystem::path& path) {
    text::require_writable(path, true);
    if (!std::filesystem::exists(path) ||
        (std::filesystem::is_regular_file(path) && std::filesystem::is_empty(path))) {
        return;
    }
    try {
        if (std::filesystem::is_regular_file(path) &&
            text::contains(text::read_file(path, 1 << 24).content, "\"exit_status\"")) {
            return;
        }
    } catch (const InputError&) {
        // Ignored: what is not text is no summary.
    }
    throw InputError("--summary " + path.string() +
                     ": this exists and is not an earlier summary. Name another file.");
}

void require_apart(const std::filesystem::path& summary, const std::filesystem::path& result) {
    const auto whole = [](const std::filesystem::path& path) {
        return std::filesystem::weakly_canonical(std::filesystem::absolute(path));
    };
    if (whole(summary) == whole(result) ||
        whole(summary) == whole(output::checkpoint_path(result))) {
        throw InputError("--summary " + summary.string() +
                         ": the run itself writes this file. Name another.");
    }
}

/// For a run that has failed already: the first error is the one to report.
void try_to_write(const std::string& path, const std::string& content) {
    try {
        if (!path.empty()) {
            text::write_file(path, content);
        }
    } catch (const std::exception& error) {
        log::warn(error.what());
    }
}

} // namespace

void run_request(const Request& request) {
    const auto started = std::chrono::steady_clock::now();
    catch_signals();
    set_threads(request.threads);
    std::string summary = request.summary;
    if (!summary.empty()) {
        require_summary_or_nothing(summary);
    }
    config::RunConfig config;
    Outcome outcome;
    try {
        config = load_request(request);
        if (!summary.empty()) {
            require_apart(std::exchange(summary, ""), config.output.file);
            summary = request.summary;
        }
        // If this run is killed, the last one's summary must not speak for it.
        outcome = execute(config, request.options, [&] {
            if (std::filesystem::is_regular_file(summary)) {
                std::filesystem::remove(std::filesystem::canonical(summary));
            }
        });
    } catch (const output::LockedError&) {
        throw; // The summary is the other run's to write.
    } catch (const std::exception& error) {
        try_to_write(summary, summary_json(request.configuration, error));
        throw;
    }

    const std::chrono::duration<double> wall_time = std::chrono::steady_clock::now() - started;
    std::fputs(summary_text(config, outcome, wall_time.count()).c_str(), stdout);
    std::fflush(stdout);
    if (outcome.status == output::Status::complete) {
        if (!summary.empty()) {
            text::write_file(summary, summary_json(config, outcome, wall_time.count()));
        }
        return;
    }
    try_to_write(summary, summary_json(config, outcome, wall_time.count()));
    if (outcome.error) {
        std::rethrow_exception(outcome.error);
    }
    throw std::runtime_error(outcome.message + ".");
}

void check_request(const Request& request) {
    const config::RunConfig config = load_request(request);
    check_model(config);
    const config::RunSize size = config::size_of(config);
    const double duration_s = config.window.duration_s;
    const double step_s = config.model.stepping.step_s;
    fmt::print("{}\n", config.resolved);
    fmt::print("// cells:   {} = {}\n", size.shape(), size.cells());
    fmt::print("// time:    {}, in {}\n", format_duration(duration_s),
               step_s > 0 ? fmt::format("about {:.0f} steps", std::ceil(duration_s / step_s))
                          : "steps chosen by error control");
    fmt::print("// result:  {} records, about {}\n", size.records,
               config::format_bytes(size.result_bytes));
    fmt::print("// memory:  about {}\n", config::format_bytes(size.memory_bytes));
    fmt::print("// inputs:  {} read without fault\n",
               config.inputs.size() == 1 ? "1 file"
                                         : fmt::format("{} files", config.inputs.size()));
}

} // namespace beltsim::run
