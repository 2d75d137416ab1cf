#pragma once

#include "output/journal.hpp"
#include "output/tally.hpp"

#include <optional>

namespace beltsim::output {

/// A state from which a run can go on, if its result holds what the tally counts.
struct SavedState {
    Journal::Frame frame;
    /// In format 1, it has last_record_s only.
    Tally tally;

    [[nodiscard]] double time_s() const { return frame.time_s; }
    [[nodiscard]] bool is_at_record() const { return tally.last_record_s == frame.time_s; }
};

/// What a run needs besides its result in order to go on: its settings, its drivers' past and some
/// states. A frame of states holds a Tally and the list from Simulation::save(). A frame of
/// histories vouches for the states up to its own time, and voids all later ones.
class Checkpoint {
  public:
    /// A new one, which takes the place of any at `path` with publish().
    [[nodiscard]] static Checkpoint draft(const std::filesystem::path& path,
                                          std::string_view settings);
    /// Reads any format, and changes nothing. Throws InputError. Only the latest format can be
    /// added to.
    [[nodiscard]] static Checkpoint open(const std::filesystem::path& path);
    void publish() { journal_.publish(); }

    [[nodiscard]] const Journal& journal() const { return journal_; }
    [[nodiscard]] std::string settings() const;
    /// The latest. There are some wherever there is a state.
    [[nodiscard]] std::string histories() const;
    /// In the order of time.
    [[nodiscard]] const std::vector<SavedState>& states() const { return states_; }
    [[nodiscard]] std::vector<double> numbers(const SavedState& state) const;
    /// The change of the result that was under way when the run ended.
    [[nodiscard]] std::optional<std::string> patch() const;

    void add_state(double time_s, const Tally& tally, std::span<const double> numbers);
    void add_histories(double time_s, std::string_view histories);
    /// A PatchLog.
    void log_patch(const std::string& patch);
    void sync() const { journal_.sync(); }
    /// Forgets the states that are neither the last nor at one of the sorted times, and writes the
    /// file anew once a third of it is of no use, or a small file sooner.
    void keep_only(const std::vector<double>& times_s);

  private:
    explicit Checkpoint(Journal journal) : journal_(std::move(journal)) {}
    void note(const Journal::Frame& frame, const Tally& tally);
    void append(Journal::Kind kind, double time_s, std::string_view bytes, const Tally& tally = {});
    void cut_tail();

    Journal journal_;
    std::vector<SavedState> states_;
    Journal::Frame histories_;
    bool is_tail_cut_ = false;
};

} // namespace beltsim::output
