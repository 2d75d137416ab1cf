#include "drivers/time_series.hpp"

#include "core/error.hpp"
#include "drivers/gaps.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace beltsim::drivers {

double blend(double a, double b, double weight, Scale scale) {
    if (scale == Scale::logarithmic && a > 0 && b > 0 && weight != 1) {
        return a * std::pow(b / a, weight);
    }
    return std::lerp(a, b, weight);
}

double value_between(const std::vector<Sample>& samples, double time_s, Scale scale) {
    const auto next = std::ranges::upper_bound(samples, time_s, {}, &Sample::time_s);
    if (next == samples.begin() || next == samples.end()) {
        return next == samples.begin() ? next->value : samples.back().value;
    }
    const Sample& last = *std::prev(next);
    return blend(last.value, next->value, (time_s - last.time_s) / (next->time_s - last.time_s),
                 scale);
}

TimeSeries::TimeSeries(const std::vector<Sample>& samples, Scale scale, const Window& window,
                       const SeriesOptions& options, const std::string& name)
    : scale_(scale), duration_s_(window.duration_s) {
    std::vector<double> times(samples.size());
    std::ranges::transform(samples, times.begin(), &Sample::time_s);
    const double interval_s = options.interval_s > 0 ? options.interval_s : usual_step_s(times);
    const Gaps& gaps = options.gaps;
    GapLog log(name + " has no value", window, options);

    // Adds the knots strictly between two samples, one of which is null at an end of the data.
    const auto bridge = [&](const Sample* before, const Sample* after) {
        const Sample* held = before != nullptr ? before : after;
        Gap gap{before != nullptr ? before->time_s : 0,
                after != nullptr ? after->time_s : duration_s_, before != nullptr,
                after != nullptr};
        const bool inside = before != nullptr && after != nullptr;
        const bool neighbours = inside && after == before + 1;
        if (std::min(gap.end_s, duration_s_) - std::max(gap.start_s, 0.0) <= same_time_s ||
            (neighbours && gap.end_s - gap.start_s <= 1.5 * interval_s)) {
            return;
        }
        if (neighbours) {
            gap.hint =
                fmt::format("If rows may lie that far apart, set {}interval.", options.key_prefix);
        }
        log.admit(gap);
        if (gaps.rule != Gaps::Rule::interpolate) {
            const double value = gaps.rule == Gaps::Rule::hold ? held->value : gaps.value;
            knots_.push_back({gap.start_s, value});
            knots_.push_back({gap.end_s, value});
        }
    };
    knots_.reserve(samples.size());
    const Sample* before = nullptr;
    for (const Sample& sample : samples) {
        if (!std::isnan(sample.value)) {
            bridge(before, &sample);
            knots_.push_back(sample);
            before = &sample;
        }
    }
    if (before == nullptr) {
        throw InputError(name + " has no value, only missing ones.");
    }
    bridge(before, nullptr);
    warnings_ = log.warnings();

    knots_.erase(std::unique(knots_.begin(), knots_.end()), knots_.end());
    const auto last = std::ranges::lower_bound(knots_, duration_s_, {}, &Sample::time_s);
    knots_.erase(last == knots_.end() ? last : last + 1, knots_.end());
    const auto first = std::ranges::upper_bound(knots_, 0.0, {}, &Sample::time_s);
    knots_.erase(knots_.begin(), first == knots_.begin() ? first : first - 1);
    if (knots_.size() < knots_.capacity() / 2) {
        knots_.shrink_to_fit();
    }
}

double TimeSeries::at(double time_s) const { return value_between(knots_, time_s, scale_); }

std::vector<double> TimeSeries::jumps() const {
    std::vector<double> times;
    for (std::size_t i = 1; i < knots_.size(); ++i) {
        const double time = knots_[i].time_s;
        if (time == knots_[i - 1].time_s && time > 0 && time < duration_s_ &&
            (times.empty() || times.back() != time)) {
            times.push_back(time);
        }
    }
    return times;
}

} // namespace beltsim::drivers
