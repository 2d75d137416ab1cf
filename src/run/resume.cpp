#include "run/resume.hpp"

#include "core/error.hpp"
#include "core/log.hpp"
#include "output/result.hpp"
#include "run/encoding.hpp"

#include <fcntl.h>
#include <fmt/core.h>

#include <algorithm>

namespace beltsim::run {
namespace {

using output::Checkpoint;
using output::SavedState;

void require_same_settings(const Checkpoint& checkpoint, const config::RunConfig& config) {
    const std::vector<std::string> changes =
        config::differences(decode_settings(checkpoint.settings()), config.identity.settings);
    if (changes.empty()) {
        return;
    }
    constexpr std::size_t most_shown = 8;
    std::string message = fmt::format("{}: cannot resume, because {} differs from the run that "
                                      "wrote it:",
                                      config.output.file.string(), config.file.string());
    for (std::size_t i = 0; i < std::min(changes.size(), most_shown); ++i) {
        message += "\n         " + changes[i];
    }
    if (changes.size() > most_shown) {
        message += fmt::format("\n         and {} more", changes.size() - most_shown);
    }
    throw InputError(message + "\n       Undo that, or name another output with -o.");
}

/// Gives a result and its checkpoint another name, under which they can be opened and resumed. It
/// copies them where the run goes on from them.
void put_aside(const std::filesystem::path& result, bool copies) {
    namespace fs = std::filesystem;
    fs::path aside;
    int number = 0;
    do {
        aside = result.parent_path() / fmt::format("{}.kept-{}{}", result.stem().string(), ++number,
                                                   result.extension().string());
    } while (fs::exists(aside) || fs::exists(output::checkpoint_path(aside)));
    for (const auto& [from, to] :
         {std::pair{result, aside},
          std::pair{output::checkpoint_path(result), output::checkpoint_path(aside)}}) {
        if (!fs::exists(from)) {
            continue;
        }
        if (copies) {
            fs::copy_file(from, to);
            const output::Descriptor copy(to, O_RDONLY);
            copy.take_access_of(from);
            copy.sync(); // The original is about to be replaced.
        } else {
            fs::rename(from, to);
        }
        log::warn(fmt::format("{} is kept as {}", from.string(), to.string()));
    }
}

std::nullopt_t start_afresh(const std::filesystem::path& result, const std::string& reason,
                            const Options& options) {
    log::warn(reason + "; rerunning from the start");
    if (!options.overwrite) {
        put_aside(result, false);
    }
    return std::nullopt;
}

/// A checkpoint of format 1 has all the records and steps itself.
output::Holdings holdings_for(const Checkpoint& checkpoint, const std::filesystem::path& result) {
    const std::vector<SavedState>& states = checkpoint.states();
    if (checkpoint.journal().format() == 1) {
        return {.tallies = states.size()};
    }
    std::vector<output::Tally> tallies(states.size());
    std::ranges::transform(states, tallies.begin(), &SavedState::tally);
    return output::holdings_of(result, tallies);
}

/// Drops the states that today's drivers would not have led to.
void rewind_states(std::vector<SavedState>& states, const Revision& revision,
                   const config::RunConfig& config, bool may_rewind) {
    // A state between two records lies on steps that were aimed at what has now changed.
    std::erase_if(states, [&](const SavedState& state) {
        return state.time_s() > revision.time_s || !state.is_at_record();
    });
    const std::string what = fmt::format("{} {} after {}", revision.name, revision.change,
                                         config.window.describe(revision.time_s));
    const std::string from =
        fmt::format("{}, {}", config.window.describe(states.empty() ? 0 : states.back().time_s()),
                    states.empty() ? "the start, as no state is kept from before the revision"
                                   : "the last state that is kept from before the revision");
    if (!may_rewind) {
        throw InputError(fmt::format("{}: cannot resume, because its past has been revised: {}.\n"
                                     "       Add --rewind to rerun from {}.",
                                     config.output.file.string(), what, from));
    }
    log::info(fmt::format("{}; rerunning from {}", what, from));
}

void require_end_after(double reached_s, const config::RunConfig& config) {
    const drivers::Window& window = config.window;
    if (reached_s > window.duration_s) {
        throw InputError(fmt::format("{}: cannot resume, because the run has reached {}, which is "
                                     "after its new end, {}.\n       Set a later time.end or "
                                     "time.duration.",
                                     config.output.file.string(), window.describe(reached_s),
                                     window.describe(window.duration_s)));
    }
}

std::optional<Resumption> resume_from(const std::filesystem::path& path,
                                      const config::RunConfig& config, const Options& options) {
    const std::filesystem::path& result = config.output.file;
    const auto without_state = [&](bool is_damaged) {
        // A run that is killed before its first commit leaves a bare checkpoint, and no result.
        return is_damaged || std::filesystem::exists(result)
                   ? start_afresh(result, path.string() + " holds no state", options)
                   : std::nullopt;
    };
    if (std::filesystem::is_empty(path)) {
        return without_state(false);
    }
    Checkpoint checkpoint = Checkpoint::open(path);
    if (const auto patch = checkpoint.patch()) {
        output::StagedFile::mend(result, *patch);
    }
    require_same_settings(checkpoint, config);
    std::vector<SavedState> states = checkpoint.states();
    const bool is_damaged = checkpoint.journal().is_damaged();
    if (is_damaged) {
        log::warn(fmt::format("{} is damaged after {}; what followed is computed again",
                              path.string(),
                              config.window.describe(states.empty() ? 0 : states.back().time_s())));
    }
    if (states.empty()) {
        return without_state(is_damaged);
    }
    const output::Holdings holdings = holdings_for(checkpoint, result);
    if (holdings.tallies == 0) {
        return start_afresh(result, result.string() + " " + holdings.fault, options);
    }
    states.resize(holdings.tallies);
    // A rewind that was cut off leaves the result ahead too, with records that were given up.
    const bool loses_records =
        holdings.records > states.back().tally.records && (is_damaged || !options.rewind);
    const double reached_s = states.back().time_s();
    require_end_after(reached_s, config);
    std::vector<Past> past = decode_past(checkpoint.histories(), checkpoint.journal().format());
    const auto revision =
        first_revision(past, config.identity.histories, checkpoint.states().back().time_s());
    if (revision && revision->time_s < reached_s) {
        rewind_states(states, *revision, config, options.rewind);
    }
    if (loses_records && !options.overwrite) {
        log::warn(result.string() + " has records that its checkpoint does not vouch for");
        put_aside(result, true);
    }
    if (states.empty()) {
        return std::nullopt;
    }
    checkpoint.log_patch("");
    return Resumption{std::move(checkpoint), states.back(), std::move(past)};
}

} // namespace

std::optional<Resumption> find_resumption(const config::RunConfig& config, const Options& options) {
    const std::filesystem::path& result = config.output.file;
    const std::filesystem::path checkpoint = output::checkpoint_path(result);
    if (options.resume && std::filesystem::exists(checkpoint)) {
        try {
            return resume_from(checkpoint, config, options);
        } catch (const std::system_error& failure) {
            throw std::runtime_error(
                std::string(failure.what()) +
                "\n       Nothing was removed. Resume again when that is mended.");
        } catch (const InputError& refusal) {
            const std::string reason = refusal.what();
            if (!options.overwrite) {
                throw InputError(reason + "\n       --overwrite starts afresh.");
            }
            log::warn(reason + "\n       Starting afresh, as --overwrite allows.");
            return std::nullopt;
        }
    }
    if (std::filesystem::exists(result) && !options.overwrite) {
        throw InputError(
            options.resume
                ? fmt::format("{}: cannot resume, because {} is missing.\n       Start from its "
                              "last record with initial.file and another -o, or replace it with "
                              "--overwrite.",
                              result.string(), checkpoint.string())
                : result.string() + ": the file exists.\n       Replace it with --overwrite, go on "
                                    "from it with --resume, or name another with -o.");
    }
    return std::nullopt;
}

} // namespace beltsim::run
