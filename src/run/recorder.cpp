#include "run/recorder.hpp"

#include "core/log.hpp"
#include "fv/team.hpp"
#include "output/first_format.hpp"
#include "run/encoding.hpp"
#include "run/retention.hpp"

#include <algorithm>
#include <cmath>
#include <fstream>
#include <utility>

namespace beltsim::run {
namespace {

using output::Checkpoint;
using output::Result;
using output::Status;

// Commits are this far apart at least, and take this share of the run's time at most.
constexpr double first_commit_s = 1;
constexpr double commit_spacing_s = 2;
constexpr double commit_share = 0.02;

} // namespace

Recorder::Recorder(const config::RunConfig& config, const Evolution& simulation,
                   std::optional<Resumption> resumption)
    : config_(config), simulation_(simulation), description_(describe(config, simulation.grid())),
      resumption_(std::move(resumption)),
      commit_due_s_(std::min(first_commit_s, config.output.checkpoint_every_s)),
      worker_(fv::team::size() > 1) {
    plan_states();
    if (resumption_ && resumption_->checkpoint.journal().format() == output::checkpoint_format) {
        checkpoint_ = std::move(resumption_->checkpoint);
        return;
    }
    checkpoint_ = Checkpoint::draft(output::checkpoint_path(config.output.file),
                                    encode(config.identity.settings));
    if (!resumption_) {
        // Any earlier result has been given up. It goes, so that it is not taken for this run's.
        checkpoint_->publish();
        // A large file is slow to free, which happens when the worker closes it.
        auto earlier = std::make_shared<std::ifstream>();
        if (std::error_code absent; std::filesystem::is_regular_file(config.output.file, absent)) {
            earlier->open(config.output.file);
        }
        std::filesystem::remove(config.output.file);
        worker_.add(0, [earlier] { earlier->close(); });
    }
}

double Recorder::clock_s() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - started_).count();
}

void Recorder::plan_states() {
    const double from_s = simulation_.time_s();
    std::vector<double> times_s;
    if (resumption_) {
        for (const output::SavedState& state : resumption_->checkpoint.states()) {
            if (state.is_at_record() && state.time_s() <= from_s) {
                times_s.push_back(state.time_s());
            }
        }
    }
    std::ranges::copy_if(config_.output.times_s, std::back_inserter(times_s),
                         [&](double time_s) { return time_s > from_s; });
    // Whoever asks for a small result does not want a large checkpoint beside it.
    const bool is_small = description_.bits > 0 && description_.bits < output::single_bits;
    kept_s_ =
        kept_times(times_s, config_.output.rewind_window_s,
                   simulation_.save().size() * sizeof(double), is_small ? 4'000'000 : 16'000'000);
}

void Recorder::begin() {
    if (!resumption_) {
        worker_.add(0, [this] { result_.emplace(description_); });
        add_record();
        return;
    }
    const Resumption resumption = *std::exchange(resumption_, std::nullopt);
    past_ = resumption.past;
    if (checkpoint_->states().empty()) {
        migrate(resumption.checkpoint, resumption.state);
    } else {
        tally_ = resumption.state.tally;
        result_.emplace(description_, tally_);
    }
    if (simulation_.time_s() < config_.window.duration_s) {
        log::info("resuming from " + config_.window.describe(simulation_.time_s()));
        commit(Status::running, "");
        return;
    }
    log::info("the run has already reached its end");
    if (!resumption.state.is_at_record()) {
        add_record();
    }
}

/// The old checkpoint stays in its place until the new result is in its own.
void Recorder::migrate(const Checkpoint& old, const output::SavedState& last) {
    using Kind = output::Journal::Kind;
    const output::Journal& journal = old.journal();
    Result result(description_);
    for (const output::Journal::Frame& frame : journal.frames()) {
        if (frame.offset > last.frame.offset) {
            break;
        }
        if (frame.kind == Kind::steps) {
            for (const output::Step& step : first_format_steps(journal, frame, description_)) {
                result.add(step);
            }
        } else if (frame.kind == Kind::record) {
            result.add(record_of(first_format_record(journal, frame, description_), false));
        } else if (frame.kind == Kind::state &&
                   (frame.offset == last.frame.offset ||
                    std::ranges::binary_search(kept_s_, frame.time_s))) {
            checkpoint_->add_state(frame.time_s, result.tally(), journal.values(frame));
        }
    }
    result_.emplace(std::move(result));
}

output::Record Recorder::record_of(engine::Snapshot snapshot, bool with_arrays) const {
    output::Record record{std::move(snapshot)};
    for (const output::Extra& extra : description_.extras) {
        if (extra.at) {
            record.extras.push_back({extra.at(record.snapshot.time_s)});
        }
    }
    for (const config::RecordedArray& array : config_.output.arrays) {
        record.extras.push_back(with_arrays ? array.of(record.snapshot) : std::vector<double>());
    }
    return record;
}

/// The steps so far go first.
void Recorder::hand_over(std::size_t bytes, std::function<void(Result&)> task) {
    bytes += steps_.size() * (sizeof(output::Step) + description_.grid.l_star.centres.size() *
                                                         sizeof(engine::ShellRecord));
    worker_.add(bytes, [this, steps = std::exchange(steps_, {}), task = std::move(task)] {
        Result& result = result_.value();
        for (const output::Step& step : steps) {
            result.add(step);
        }
        task(result);
    });
}

void Recorder::add_step(const engine::StepRecord& step) {
    constexpr std::size_t most_steps = 1024;
    is_saved_ = false;
    steps_.push_back({step, kp_before(config_, step.time_s)});
    if (steps_.size() >= most_steps) {
        hand_over(0, [](Result&) {});
    }
}

void Recorder::add_record() {
    output::Record record = record_of(simulation_.snapshot(), true);
    const std::size_t bytes = record.snapshot.psd.size() * sizeof(double);
    hand_over(bytes, [record = std::move(record)](Result& result) mutable {
        result.add(std::move(record));
    });
    is_saved_ = false;
    if (std::ranges::binary_search(kept_s_, simulation_.time_s())) {
        save_state();
    }
}

void Recorder::save_state() {
    const double time_s = simulation_.time_s();
    if (is_saved_ || time_s == 0) {
        return;
    }
    std::vector<double> numbers = simulation_.save();
    const std::size_t bytes = numbers.size() * sizeof(double);
    hand_over(bytes, [this, time_s, numbers = std::move(numbers)](const Result& result) {
        checkpoint_.value().add_state(time_s, result.tally(), numbers);
    });
    is_saved_ = true;
}

void Recorder::keep_up() {
    if (clock_s() >= commit_due_s_) {
        commit(Status::running, "");
    }
}

/// The checkpoint goes first. A state that the result has not caught up with is passed over by a
/// resume, and the one before it is dropped only afterwards.
void Recorder::commit(Status status, const std::string& message) {
    commit_due_s_ = HUGE_VAL;
    save_state();
    hand_over(0, [this, status, message, time_s = simulation_.time_s()](Result& result) {
        const double before_s = clock_s();
        Checkpoint& checkpoint = checkpoint_.value();
        past_ = past_of(config_.identity.histories, time_s, config_.output.rewind_window_s, past_);
        checkpoint.add_histories(time_s, encode(past_));
        checkpoint.sync();
        write_commit(result, status, message);
        checkpoint.publish();
        checkpoint.keep_only(kept_s_);
        const double after_s = clock_s();
        commit_due_s_ =
            after_s + std::min(config_.output.checkpoint_every_s,
                               std::max(commit_spacing_s, (after_s - before_s) / commit_share));
    });
}

void Recorder::write_commit(Result& result, Status status, const std::string& message) {
    result.commit(status, message,
                  [this](const std::string& patch) { checkpoint_.value().log_patch(patch); });
    tally_ = result.tally();
}

void Recorder::end(Status status, const std::string& message) {
    try {
        worker_.wait();
    } catch (const std::exception&) {
        if (status != Status::failed) {
            throw;
        }
        result_.reset();
    }
    if (result_) {
        if (status != Status::complete || !result_->is_up_to_date()) {
            commit(status, message);
            worker_.wait();
        }
    } else if (tally_.records > 0 && !checkpoint_.value().patch() &&
               output::holdings_of(description_.path, {tally_}).tallies > 0) {
        Result committed(description_, tally_);
        write_commit(committed, status, message);
    }
}

} // namespace beltsim::run
