#include "run/retention.hpp"

#include <algorithm>
#include <cmath>

namespace beltsim::run {

std::vector<double> kept_times(const std::vector<double>& times_s, double window_s,
                               std::size_t state_bytes, std::size_t most_bytes) {
    constexpr std::size_t least_marks = 7;
    if (times_s.empty()) {
        return {};
    }
    std::size_t marks = least_marks;
    while (marks < least_marks << 5 && 2 * marks * state_bytes <= most_bytes) {
        marks *= 2;
    }
    const double end_s = times_s.back();
    std::vector<double> kept{end_s};
    const auto keep_multiples = [&](double spacing_s, double until_s, std::size_t count) {
        for (std::size_t back = 0; back < count; ++back) {
            const double mark_s =
                (std::floor(until_s / spacing_s) - static_cast<double>(back)) * spacing_s;
            const auto after = std::ranges::upper_bound(times_s, mark_s * (1 + 1e-12));
            if (after != times_s.begin()) {
                kept.push_back(*(after - 1));
            }
        }
    };
    keep_multiples(window_s / static_cast<double>(marks), end_s, marks + 1);
    for (int level = 0; level < 32; ++level) {
        keep_multiples(std::ldexp(window_s, 2 * level), end_s - window_s, 2);
    }
    std::ranges::sort(kept);
    kept.erase(std::unique(kept.begin(), kept.end()), kept.end());
    return kept;
}

} // namespace beltsim::run
