#include "forecast/replay.hpp"

#include "physics/constants.hpp"

#include <algorithm>
#include <cmath>

namespace beltsim::forecast {

OrbitReplay::OrbitReplay(course::Course whole, Rules rules,
                         std::vector<geostationary::Observation> observations)
    : whole_(std::move(whole)), rules_(std::move(rules)), observations_(std::move(observations)),
      analysis_(boundary_on(whole_, rules_.boundary, {.observations = observations_})) {}

/// As for a run that starts at that time, and so remembers the month before it.
course::Sources OrbitReplay::sources_from(Issue& issue, double issued_s, Drivers drivers) const {
    const course::Sources& all = whole_.sources;
    course::Sources sources{.name = all.name,
                            .window = {issue.start_utc_s, issue.end_s},
                            .options = all.options,
                            .has_rule = all.has_rule,
                            .variables = all.variables};
    const drivers::Window& window = sources.window;
    for (const auto& [name, intervals] : all.indices) {
        Intervals& kept = sources.indices[name];
        for (auto each = std::ranges::upper_bound(intervals, issued_s - drivers::lead_in_s, {},
                                                  &indices::IndexInterval::end_s);
             each != intervals.end() && each->start_s < issued_s + window.duration_s; ++each) {
            kept.push_back({each->start_s - issued_s, each->end_s - issued_s, each->value});
        }
        if (drivers != Drivers::known) {
            keep_known(kept, 0);
        }
        if (!kept.empty()) {
            issue.newest_s[name] = kept.back().end_s;
        }
    }
    Intervals& kp = sources.indices["kp"];
    if (drivers != Drivers::known && !kp.empty()) {
        continue_kp(kp, {}, drivers == Drivers::held ? ByLead() : rules_.expected_kp,
                    window.duration_s);
    }
    indices::IndexOptions options;
    options.gaps.rule = drivers::Gaps::Rule::hold;
    sources.kp = std::make_shared<const indices::KpSeries>(
        indices::IndexRecord{.name = "Kp", .dated = false, .intervals = kp}, window, options);
    return sources;
}

OrbitReplay::Outlook OrbitReplay::outlook(double issued_s, int days, Drivers drivers,
                                          double outage_s) const {
    Issue issue{.start_utc_s = whole_.sources.window.start_utc_s.value_or(0) + issued_s,
                .end_s = days * physics::seconds_per_day,
                .longitude_deg = rules_.longitude_deg};
    course::Course course;
    course.sources = sources_from(issue, issued_s, drivers);
    const drivers::Timeline& timeline = *course.timeline(rules_.boundary.place);
    const drivers::Timeline& whole = *whole_.computed().timeline;
    const auto since_issue = [&](const auto& each) {
        return whole.edges_s()[each.piece + 1] - issued_s;
    };

    // The analysis serves up to where it has used nothing that was still unknown at the issue.
    geostationary::Boundary::Drivers given;
    const auto& analyses = analysis_.analyses();
    const auto unsafe =
        std::ranges::upper_bound(analyses, -outage_s - geostationary::half_day_s, {}, since_issue);
    double from_s = timeline.edges_s().front();
    if (unsafe != analyses.begin() && since_issue(unsafe[-1]) > from_s) {
        from_s = issue.newest_s["geostationary"] = since_issue(unsafe[-1]);
        given.start = unsafe[-1].after;
        given.first_piece = timeline.any_piece_at(from_s) + 1;
    }
    for (auto seen = std::ranges::upper_bound(observations_, from_s, {}, since_issue);
         seen != observations_.end() && since_issue(*seen) <= -outage_s; ++seen) {
        if (seen->known_s <= issued_s - outage_s) {
            issue.newest_s["geostationary"] = since_issue(*seen);
            given.observations.push_back(*seen);
            given.observations.back().piece = timeline.any_piece_at(since_issue(*seen));
        }
    }
    const bool is_resumed = given.start.has_value();
    const geostationary::Boundary boundary = boundary_on(course, rules_.boundary, std::move(given));
    Outlook result{days_of(issue, timeline, boundary, [&](double time_s) {
        return is_resumed && time_s <= from_s ? log_flux_of(analysis_, whole, issued_s + time_s)
                                              : log_flux_of(boundary, timeline, time_s);
    })};
    if (drivers == Drivers::expected && rules_.odds) {
        result.odds = odds_of(*rules_.odds, result.days, 0, course);
    }
    return result;
}

} // namespace beltsim::forecast
