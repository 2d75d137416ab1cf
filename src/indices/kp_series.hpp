#pragma once

#include "indices/indices.hpp"

namespace beltsim::indices {

/// L of the plasmapause, 5.6 − 0.46 Kp_max, for the largest Kp of the last 24 hours.
/// Carpenter and Anderson (1992).
[[nodiscard]] double plasmapause_l(double max_kp);

/// Kp over a run, constant between jumps. At a jump it has the new value; from the run's end on,
/// it keeps the last one.
class KpSeries {
  public:
    struct Step {
        double start_s = 0;
        double value = 0;
        bool operator==(const Step&) const = default;
    };

    /// The same value at all times.
    explicit KpSeries(double kp);
    /// Throws an InputError that names the first interval which the record and the rule for gaps
    /// leave without a value.
    KpSeries(const IndexRecord& record, const Window& window, const IndexOptions& options = {});

    [[nodiscard]] double at(double time_s) const;
    /// The largest Kp of the 24 hours up to this time. Before the run's start, only what the
    /// record has counts: see history_warning().
    [[nodiscard]] double max_of_last_day(double time_s) const;
    [[nodiscard]] double plasmapause(double time_s) const {
        return plasmapause_l(max_of_last_day(time_s));
    }
    /// The largest Kp within the run.
    [[nodiscard]] double max() const;

    /// The times strictly inside the run at which at() changes or, if asked, max_of_last_day().
    [[nodiscard]] std::vector<double> jumps(bool with_plasmapause = true) const;
    /// at() and max_of_last_day() as lists of changes. The first starts at zero.
    [[nodiscard]] const std::vector<Step>& steps() const { return steps_; }
    [[nodiscard]] const std::vector<Step>& max_steps() const { return max_steps_; }

    /// For the log: the gaps that were filled and the predicted values that were used.
    [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }
    /// For a run that uses the plasmapause: says that the day before its start is not wholly
    /// known. Empty where it is.
    [[nodiscard]] const std::string& history_warning() const { return history_warning_; }

  private:
    std::vector<Step> steps_;
    std::vector<Step> max_steps_;
    std::vector<std::string> warnings_;
    std::string history_warning_;
};

} // namespace beltsim::indices
