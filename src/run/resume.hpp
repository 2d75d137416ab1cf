#pragma once

#include "config/run/run_config.hpp"
#include "output/checkpoint.hpp"
#include "run/past.hpp"

#include <optional>

namespace beltsim::run {

/// What to do about an earlier run with the same output.
struct Options {
    bool resume = false;
    /// With resume: go back to before a revision of the drivers, where the default is to refuse.
    bool rewind = false;
    /// With resume: start afresh only where resuming would be refused.
    bool overwrite = false;
};

struct Resumption {
    output::Checkpoint checkpoint;
    /// The one to go on from.
    output::SavedState state;
    /// The drivers as the checkpoint has them, which up to that state is as they are.
    std::vector<Past> past;
};

/// Where the run goes on from, or nothing for a fresh start. It throws an InputError where either
/// would lose or falsify earlier work, and any other error where the disk fails. Files that are of
/// no use to this run are put aside, unless they may be overwritten.
[[nodiscard]] std::optional<Resumption> find_resumption(const config::RunConfig& config,
                                                        const Options& options);

} // namespace beltsim::run
