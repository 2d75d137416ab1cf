#include "indices/kp_series.hpp"

#include "core/error.hpp"
#include "drivers/gaps.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <deque>

namespace beltsim::indices {
namespace {

using Steps = std::vector<KpSeries::Step>;
using Intervals = std::vector<IndexInterval>;

constexpr double memory_s = 24 * 3600;

double value_of_steps(const Steps& steps, double time_s) {
    const auto next = std::ranges::upper_bound(steps, time_s, {}, &KpSeries::Step::start_s);
    return next == steps.begin() ? next->value : std::prev(next)->value;
}

void append_step(Steps& steps, double start_s, double value) {
    if (steps.empty() || steps.back().value != value) {
        steps.push_back({steps.empty() ? 0 : start_s, value});
    }
}

std::string kp_gap_hint(const Gap& gap, const IndexRecord& record, double origin_s,
                        const IndexOptions& options) {
    const auto predicts_it = [&](const IndexInterval& interval) {
        return interval.predicted && interval.end_s - origin_s > gap.start_s &&
               interval.start_s - origin_s < gap.end_s;
    };
    if (!options.predicted && std::ranges::any_of(record.intervals, predicts_it)) {
        return fmt::format("The file has predictions there: set {}predicted to true to use them.",
                           options.key_prefix);
    }
    if (record.format == "csv" && gap.has_value_before && gap.has_value_after) {
        return fmt::format("If each row is meant to last longer, set {}interval.",
                           options.key_prefix);
    }
    return "";
}

/// A value counts from its start until a day after its end.
Steps running_maximum(const Intervals& intervals, double duration_s) {
    Steps steps;
    std::deque<IndexInterval> falling; // the candidates, oldest and largest first
    auto next = intervals.begin();
    for (double time = 0; steps.empty() || time < duration_s;) {
        for (; next != intervals.end() && next->start_s <= time + same_time_s; ++next) {
            while (!falling.empty() && falling.back().value <= next->value) {
                falling.pop_back();
            }
            falling.push_back(*next);
        }
        while (falling.size() > 1 && falling.front().end_s + memory_s <= time + same_time_s) {
            falling.pop_front();
        }
        append_step(steps, time, falling.front().value);
        time = std::min(next == intervals.end() ? HUGE_VAL : next->start_s,
                        falling.size() > 1 ? falling.front().end_s + memory_s : HUGE_VAL);
    }
    return steps;
}

} // namespace

double plasmapause_l(double max_kp) { return 5.6 - 0.46 * max_kp; }

KpSeries::KpSeries(double kp) : steps_{{0, kp}}, max_steps_(steps_) {}

KpSeries::KpSeries(const IndexRecord& record, const Window& window, const IndexOptions& options) {
    if (record.dated && !window.start_utc_s) {
        throw InputError(record.name + ": has dates, so the run needs time.start.");
    }
    if (options.gaps.rule == Gaps::Rule::value &&
        !(options.gaps.value >= 0 && options.gaps.value <= 9)) {
        throw InputError(fmt::format("{}gaps: {} is not a Kp between 0 and 9.", options.key_prefix,
                                     options.gaps.value));
    }
    const double origin_s = record.dated ? *window.start_utc_s : 0;
    const double end_s = std::max(window.duration_s, 2 * same_time_s);
    Intervals known;
    for (const IndexInterval& given : record.intervals) {
        if (options.predicted || !given.predicted) {
            known.push_back(
                {given.start_s - origin_s, given.end_s - origin_s, given.value, given.predicted});
        }
    }
    if (known.empty()) {
        throw InputError(fmt::format("{}: has no observed {}. Set {}predicted to true to use "
                                     "predictions.",
                                     record.name, record.index, options.key_prefix));
    }

    Gaps gaps = options.gaps;
    gaps.value = snap_to_thirds(gaps.value);
    GapLog log(fmt::format("{}: has no {}", record.name, record.index), window,
               static_cast<const SeriesOptions&>(options));
    Intervals filled = with_gaps_filled(known, 0, end_s, gaps, [&](Gap gap) {
        gap.hint = kp_gap_hint(gap, record, origin_s, options);
        log.admit(gap);
    });
    std::erase_if(filled, [&](const IndexInterval& interval) {
        return interval.end_s <= same_time_s - memory_s || interval.start_s >= end_s - same_time_s;
    });
    warnings_ = log.warnings();

    double history_s = 0;
    for (const IndexInterval& interval : filled) {
        history_s +=
            std::max(std::min(interval.end_s, 0.0) - std::max(interval.start_s, -memory_s), 0.0);
        if (interval.end_s > same_time_s) {
            append_step(steps_, interval.start_s, interval.value);
        }
    }
    max_steps_ = running_maximum(filled, end_s - same_time_s);
    if (const auto first = std::ranges::find_if(filled, &IndexInterval::predicted);
        first != filled.end()) {
        warnings_.push_back(fmt::format("{}: {} is predicted, and not observed, from {}.",
                                        record.name, record.index,
                                        window.describe(first->start_s)));
    }
    if (history_s < memory_s - 1) {
        history_warning_ = fmt::format(
            "{}: covers {:g} of the 24 h before the run's start. Until {} the plasmapause follows "
            "the largest {} that is known, and may lie too far out.",
            record.name, history_s / 3600, window.describe(memory_s), record.index);
    }
}

double KpSeries::at(double time_s) const { return value_of_steps(steps_, time_s); }

double KpSeries::max_of_last_day(double time_s) const { return value_of_steps(max_steps_, time_s); }

double KpSeries::max() const { return std::ranges::max(steps_, {}, &Step::value).value; }

std::vector<double> KpSeries::jumps(bool with_plasmapause) const {
    std::vector<double> times;
    for (std::size_t i = 1; i < steps_.size(); ++i) {
        times.push_back(steps_[i].start_s);
    }
    for (std::size_t i = 1; with_plasmapause && i < max_steps_.size(); ++i) {
        times.push_back(max_steps_[i].start_s);
    }
    std::ranges::sort(times);
    times.erase(std::unique(times.begin(), times.end()), times.end());
    return times;
}

} // namespace beltsim::indices
