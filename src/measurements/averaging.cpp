// Over which time each row of a table is a mean.

#include "drivers/gaps.hpp"
#include "measurements/measurement_formats.hpp"

#include <algorithm>
#include <cmath>

namespace beltsim::measurements {
namespace {

constexpr double day_s = 86400;
/// Times that are rounded, or kept as fractions of a day, are off by this much.
constexpr double jitter_s = 1;

/// The step at which the rows around the i-th of these rising times come. One file may have days
/// and then minutes, and a row between two outages has the step of the others.
double step_near(const std::vector<double>& times, std::size_t i, double usual_s) {
    const auto after = [&](std::size_t k) {
        return k < times.size() - 1 ? times[k + 1] - times[k] : HUGE_VAL;
    };
    const auto repeats = [&](std::size_t k) {
        return std::abs(after(k) - after(k + 1)) < jitter_s;
    };
    if (i >= 2 && repeats(i - 2) && after(i - 1) <= 2 * after(i) + jitter_s) {
        return after(i - 1);
    }
    if (repeats(i) || (i >= 1 && repeats(i - 1))) {
        return after(i);
    }
    return std::min({usual_s, after(i), i >= 1 ? after(i - 1) : HUGE_VAL});
}

Averaging averaging_at(double time_s, double step_s, bool dated, bool moves) {
    const double length_s = std::min(std::round(step_s), day_s);
    const bool is_daily = length_s == day_s;
    const bool in_ut = dated && length_s > 0 && std::fmod(day_s, length_s) == 0;
    if (in_ut && (!moves || (is_daily && std::fmod(time_s, day_s / 2) == 0))) {
        const double slack_s = std::min(jitter_s / 2, length_s / 4);
        const double start_s = length_s * std::floor((time_s + slack_s) / length_s);
        return {start_s, start_s + length_s};
    }
    const double half_s = !moves && length_s >= day_s / 2 ? length_s / 2 : 0;
    return {time_s - half_s, time_s + half_s};
}

} // namespace

void infer_averaging(MeasuredTable& table, double lone_step_s) {
    std::vector<double> times = table.time_s;
    std::ranges::sort(times);
    times.erase(std::unique(times.begin(), times.end()), times.end());
    const double usual_s = times.size() > 1 ? usual_step_s(times) : lone_step_s;
    const bool moves =
        table.l_star.given() || table.position_re[0].given() || table.channels.at(0).l_star.given();
    table.averaging.reserve(table.time_s.size());
    for (const double time_s : table.time_s) {
        const auto i =
            static_cast<std::size_t>(std::ranges::lower_bound(times, time_s) - times.begin());
        table.averaging.push_back(
            averaging_at(time_s, step_near(times, i, usual_s), table.dated, moves));
    }
}

} // namespace beltsim::measurements
