#include "core/error.hpp"
#include "course/course.hpp"
#include "drivers/gaps.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace beltsim::course {
namespace {

constexpr double hour_s = 3600;
constexpr double most_hours = 2e6;

std::vector<double> timeline_edges(const Sources& sources) {
    const drivers::Window& window = sources.window;
    const double phase_s = std::fmod(window.start_utc_s.value_or(0), hour_s);
    const auto hour_after = [&](double time_s) {
        return std::ceil((time_s + phase_s) / hour_s) * hour_s - phase_s;
    };
    double from_s = 0;
    for (const auto& [name, intervals] : sources.indices) {
        if (!intervals.empty() && (name == "kp" || !sources.indices.contains("kp"))) {
            from_s = std::clamp(intervals.front().start_s, -drivers::lead_in_s, from_s);
        }
    }
    const double to_s = hour_after(window.duration_s);
    std::vector<double> edges;
    for (long hour = 0; hour_after(from_s) + double(hour) * hour_s <= to_s + 1; ++hour) {
        edges.push_back(hour_after(from_s) + double(hour) * hour_s);
    }
    const auto cut_at = [&](double time_s) {
        if (time_s >= from_s && time_s < to_s && hour_after(time_s) != time_s) {
            edges.push_back(time_s);
        }
    };
    cut_at(0);
    for (const auto& [name, intervals] : sources.indices) {
        // Hourly values that are written every minute cut no more than they would by the hour.
        const auto goes_on = [](const indices::IndexInterval& a, const indices::IndexInterval& b) {
            return a.value == b.value && a.end_s == b.start_s && b.end_s - b.start_s < hour_s / 2;
        };
        for (std::size_t i = 0; i < intervals.size(); ++i) {
            if (i == 0 || !goes_on(intervals[i - 1], intervals[i])) {
                cut_at(intervals[i].start_s);
            }
            if (i + 1 == intervals.size() || !goes_on(intervals[i], intervals[i + 1])) {
                cut_at(intervals[i].end_s);
            }
        }
    }
    std::ranges::sort(edges);
    const auto is_same = [](double a, double b) { return b - a < drivers::same_time_s; };
    edges.erase(std::unique(edges.begin(), edges.end(), is_same), edges.end());
    return edges;
}

} // namespace

const std::shared_ptr<const drivers::Timeline>& Course::timeline(const std::string& place) {
    if (!computed_.timeline) {
        if (sources.window.duration_s > most_hours * hour_s) {
            throw InputError(fmt::format("{}: this is followed hour by hour, for {:.0f} hours at "
                                         "most. Shorten the run.",
                                         place, most_hours));
        }
        computed_.timeline = std::make_shared<const drivers::Timeline>(timeline_edges(sources));
    }
    return computed_.timeline;
}

} // namespace beltsim::course
