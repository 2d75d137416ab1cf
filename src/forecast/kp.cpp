#include "forecast/kp.hpp"

#include "drivers/gaps.hpp"
#include "physics/constants.hpp"

#include <algorithm>
#include <cmath>

namespace beltsim::forecast {
namespace {

using indices::IndexInterval;
using physics::seconds_per_day;

double mean_between(std::span<const IndexInterval> values, double from_s, double to_s,
                    double otherwise) {
    double sum = 0;
    double covered_s = 0;
    for (auto each = std::ranges::upper_bound(values, from_s, {}, &IndexInterval::end_s);
         each != values.end() && each->start_s < to_s; ++each) {
        const double span_s = std::min(each->end_s, to_s) - std::max(each->start_s, from_s);
        sum += span_s * each->value;
        covered_s += span_s;
    }
    return covered_s > 0 ? sum / covered_s : otherwise;
}

} // namespace

double ByLead::sum(std::span<const double> terms, double lead_s) const {
    const std::size_t above =
        std::lower_bound(leads_s.begin() + 1, leads_s.end() - 1, lead_s) - leads_s.begin();
    const double share =
        std::clamp((lead_s - leads_s[above - 1]) / (leads_s[above] - leads_s[above - 1]), 0.0, 1.0);
    double total = 0;
    for (std::size_t n = 0; n < terms.size(); ++n) {
        total += terms[n] * std::lerp(weights[n][above - 1], weights[n][above], share);
    }
    return total;
}

std::array<double, kp_predictor_names.size()> kp_predictors(std::span<const IndexInterval> observed,
                                                            double time_s) {
    const IndexInterval& last = observed.back();
    const auto recent = [&](double span_s) {
        return mean_between(observed, last.end_s - span_s, last.end_s, last.value);
    };
    const double month = recent(rotation_s);
    const double before_s = time_s - rotation_s;
    return {1, recent(kp_step_s), recent(seconds_per_day / 2), month,
            mean_between(observed, before_s - seconds_per_day / 2, before_s + seconds_per_day / 2,
                         month)};
}

void keep_known(Intervals& values, double issued_s) {
    std::erase_if(values, [&](const IndexInterval& each) {
        return each.predicted || each.end_s > issued_s + drivers::same_time_s;
    });
}

void continue_kp(Intervals& observed, const Intervals& predicted, const ByLead& expected,
                 double end_s) {
    const std::size_t count = observed.size();
    const double observed_s = observed.back().end_s;
    const auto fill_until = [&](double time_s) {
        while (observed.back().end_s < time_s) {
            IndexInterval next{observed.back().end_s, time_s, observed.back().value};
            if (!expected.weights.empty()) {
                next.end_s = std::min(next.start_s + kp_step_s, time_s);
                const auto terms =
                    kp_predictors(std::span(observed).first(count), next.start_s + kp_step_s / 2);
                next.value = std::clamp(expected.sum(terms, next.start_s + kp_step_s - observed_s),
                                        0.0, 9.0);
            }
            observed.push_back(next);
        }
    };
    for (const IndexInterval& each : predicted) {
        if (each.end_s > observed.back().end_s && each.start_s < end_s) {
            fill_until(each.start_s);
            observed.push_back({observed.back().end_s, each.end_s, each.value});
        }
    }
    fill_until(end_s);
}

} // namespace beltsim::forecast
