#include "output/checkpoint.hpp"

#include "output/bytes.hpp"

#include <algorithm>

namespace beltsim::output {

using Kind = Journal::Kind;

Checkpoint Checkpoint::draft(const std::filesystem::path& path, std::string_view settings) {
    return Checkpoint(Journal::draft(path, settings));
}

Checkpoint Checkpoint::open(const std::filesystem::path& path) {
    Checkpoint checkpoint(Journal::open(path));
    const Journal& journal = checkpoint.journal_;
    const bool is_first_format = journal.format() == 1;
    Tally tally;
    for (const Journal::Frame& frame : journal.frames()) {
        if (frame.kind == Kind::record) {
            tally.last_record_s = frame.time_s;
        } else if (frame.kind == Kind::state && !is_first_format) {
            Unpacker(journal.text(frame, sizeof tally)).value(tally);
        }
        checkpoint.note(frame, tally);
    }
    // In format 1 the histories come first, and reach to the run's end.
    std::erase_if(checkpoint.states_, [&](const SavedState& state) {
        return checkpoint.histories_.kind != Kind::histories || !(state.time_s() > 0) ||
               (!is_first_format && state.time_s() > checkpoint.histories_.time_s);
    });
    return checkpoint;
}

void Checkpoint::note(const Journal::Frame& frame, const Tally& tally) {
    if (frame.kind != Kind::state && frame.kind != Kind::histories) {
        return;
    }
    while (!states_.empty() &&
           (frame.kind == Kind::state ? states_.back().time_s() >= frame.time_s
                                      : states_.back().time_s() > frame.time_s)) {
        states_.pop_back();
    }
    if (frame.kind == Kind::state) {
        states_.push_back({frame, tally});
    } else {
        histories_ = frame;
    }
}

std::string Checkpoint::settings() const { return journal_.text(journal_.frames().front()); }

std::string Checkpoint::histories() const { return journal_.text(histories_); }

std::vector<double> Checkpoint::numbers(const SavedState& state) const {
    if (journal_.format() == 1) {
        return journal_.values(state.frame);
    }
    const std::string bytes = journal_.text(state.frame);
    Unpacker unpacker(bytes);
    Tally tally;
    std::vector<double> numbers;
    unpacker.value(tally);
    unpacker.list(numbers);
    return numbers;
}

std::optional<std::string> Checkpoint::patch() const {
    const Journal::Frame& last = journal_.frames().back();
    return last.kind == Kind::patch ? std::optional(journal_.text(last)) : std::nullopt;
}

/// What follows the valid frames could otherwise come to life again behind new ones.
void Checkpoint::cut_tail() {
    if (!is_tail_cut_) {
        journal_.keep(journal_.frames().size());
        is_tail_cut_ = true;
    }
}

void Checkpoint::append(Kind kind, double time_s, std::string_view bytes, const Tally& tally) {
    cut_tail();
    is_tail_cut_ = false;
    journal_.append(kind, time_s, bytes);
    is_tail_cut_ = true;
    note(journal_.frames().back(), tally);
}

void Checkpoint::add_state(double time_s, const Tally& tally, std::span<const double> numbers) {
    Packer packer;
    packer.value(tally);
    packer.list(numbers);
    append(Kind::state, time_s, packer.bytes(), tally);
}

void Checkpoint::add_histories(double time_s, std::string_view histories) {
    append(Kind::histories, time_s, histories);
}

void Checkpoint::log_patch(const std::string& patch) {
    if (!patch.empty()) {
        append(Kind::patch, histories_.time_s, patch);
        journal_.sync();
    } else if (journal_.frames().back().kind == Kind::patch) {
        journal_.keep(journal_.frames().size() - 1);
    }
}

void Checkpoint::keep_only(const std::vector<double>& times_s) {
    const double last_s = states_.empty() ? 0 : states_.back().time_s();
    std::erase_if(states_, [&](const SavedState& state) {
        return state.time_s() < last_s && !std::ranges::binary_search(times_s, state.time_s());
    });
    std::uint64_t useful = journal_.frames().front().bytes + histories_.bytes;
    for (const SavedState& state : states_) {
        useful += state.frame.bytes;
    }
    const Journal::Frame& last = journal_.frames().back();
    constexpr std::uint64_t negligible_bytes = 1 << 16;
    constexpr std::uint64_t quickly_written_bytes = 8 << 20;
    const std::uint64_t spare = useful / (useful < quickly_written_bytes ? 16 : 2);
    if (last.offset + last.bytes < useful + spare + negligible_bytes) {
        return;
    }
    Checkpoint fresh = draft(journal_.path(), settings());
    fresh.add_histories(histories_.time_s, histories());
    for (const SavedState& state : states_) {
        fresh.append(Kind::state, state.time_s(), journal_.text(state.frame), state.tally);
    }
    fresh.publish();
    *this = std::move(fresh);
}

} // namespace beltsim::output
