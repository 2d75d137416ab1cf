#include "config/orbit_replay.hpp"

#include "config/geostationary.hpp"
#include "config/model_file.hpp"
#include "core/locate.hpp"
#include "physics/constants.hpp"

#include <algorithm>
#include <cmath>

namespace beltsim::config {
namespace {

Node root_of(const std::filesystem::path& file, const std::vector<std::string>& overrides) {
    return read_run_document(locate(file, "", Shipped::config), overrides).document.root;
}

} // namespace

std::vector<drivers::Sample> measured_at_orbit(const std::filesystem::path& file,
                                               const std::vector<std::string>& overrides,
                                               double energy_mev) {
    const Node root = root_of(file, overrides);
    std::vector<drivers::Sample> samples;
    if (!root.has("geostationary")) {
        return samples;
    }
    const Node& model = root["geostationary_model"];
    const geostationary::SpectrumShape shape(model["energies"].rising_numbers(),
                                             model.has("tail") ? model["tail"].number()
                                                               : geostationary::usual_tail);
    std::vector<double> usual = model["start"].numbers();
    usual.resize(shape.energies_mev().size(), 1); // The run refuses a wrong count.
    std::ranges::transform(usual, usual.begin(), [](double flux) { return std::log(flux); });
    Draft draft;
    read_schedule(root, draft);
    for (const auto& seen : observations_of(root["geostationary"], draft)) {
        const double time_s = draft.run.timeline->edges_s()[seen.piece + 1];
        if (seen.integral && std::abs(seen.energy_mev / energy_mev - 1) <= 0.05 &&
            (samples.empty() || samples.back().time_s < time_s)) {
            samples.push_back(
                {time_s, seen.flux * std::exp(shape.log_above(usual, energy_mev) -
                                              shape.log_above(usual, seen.energy_mev))});
        }
    }
    return samples;
}

OrbitReplay::OrbitReplay(const std::filesystem::path& file,
                         const std::vector<std::string>& overrides)
    : root_(root_of(file, overrides)),
      orbit_(read_orbit(locate(orbit_table_name, "", Shipped::data))),
      expected_(expected_kp(root_)) {
    whole_.run.file = file;
    read_grid(root_, whole_);
    read_schedule(root_, whole_);
    read_kp_and_indices(root_, whole_);
    const Node& sides = root_["boundaries"];
    if (!whole_.run.model.radial || !sides.has("outer_l") || !is_geostationary(sides["outer_l"])) {
        sides.fail("the outer side alone can be replayed only where it is \"geostationary\".");
    }
    whole_.require_kp(sides);
    if (!whole_.indices.contains("kp")) {
        root_["kp"].fail("a replay needs Kp as it changed. Give a file.");
    }
    observations_ = observations_of(root_["geostationary"], whole_);
    whole_.unread_variables = root_.has("variables") ? &root_["variables"] : nullptr;
    analysis_ =
        boundary_of(root_["geostationary_model"], orbit_, {.observations = observations_}, whole_);
}

/// As for a run that starts at that time, and so remembers the month before it.
Draft OrbitReplay::drivers_from(forecast::Issue& issue, double issued_s, Drivers drivers) const {
    Draft draft;
    draft.run.file = whole_.run.file;
    draft.run.model = whole_.run.model;
    const drivers::Window& window = draft.run.window = {issue.start_utc_s, issue.end_s};
    draft.index_options = whole_.index_options;
    draft.has_index_rule = whole_.has_index_rule;
    draft.unread_variables = whole_.unread_variables;
    for (const auto& [name, intervals] : whole_.indices) {
        forecast::Intervals& kept = draft.indices[name];
        for (auto each = std::ranges::upper_bound(intervals, issued_s - lead_in_s, {},
                                                  &indices::IndexInterval::end_s);
             each != intervals.end() && each->start_s < issued_s + window.duration_s; ++each) {
            kept.push_back({each->start_s - issued_s, each->end_s - issued_s, each->value});
        }
        if (drivers != Drivers::known) {
            forecast::keep_known(kept, 0);
        }
        if (!kept.empty()) {
            issue.newest_s[name] = kept.back().end_s;
        }
    }
    forecast::Intervals& kp = draft.indices["kp"];
    if (drivers != Drivers::known && !kp.empty()) {
        forecast::continue_kp(kp, {}, drivers == Drivers::held ? forecast::ByLead() : expected_,
                              window.duration_s);
    }
    indices::IndexOptions options;
    options.gaps.rule = drivers::Gaps::Rule::hold;
    draft.kp = std::make_shared<const indices::KpSeries>(
        indices::IndexRecord{.name = "Kp", .dated = false, .intervals = kp}, window, options);
    draft.run.model.drivers.kp = [series = draft.kp](double time_s) { return series->at(time_s); };
    return draft;
}

OrbitReplay::Outlook OrbitReplay::outlook(double issued_s, int days, Drivers drivers,
                                          double outage_s) const {
    forecast::Issue issue{.start_utc_s = whole_.run.window.start_utc_s.value_or(0) + issued_s,
                          .end_s = days * physics::seconds_per_day,
                          .longitude_deg = root_["geostationary"]["longitude"].number()};
    Draft draft = drivers_from(issue, issued_s, drivers);
    const Timeline& timeline = *draft.timeline(root_);
    const Timeline& whole = *whole_.run.timeline;
    const auto since_issue = [&](const auto& each) {
        return whole.edges_s()[each.piece + 1] - issued_s;
    };

    // The analysis serves up to where it has used nothing that was still unknown at the issue.
    geostationary::Boundary::Drivers given;
    const auto& analyses = analysis_.value().analyses();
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
    const geostationary::Boundary boundary =
        boundary_of(root_["geostationary_model"], orbit_, std::move(given), draft);
    Outlook result{days_of(issue, timeline, boundary, [&](double time_s) {
        return is_resumed && time_s <= from_s
                   ? forecast::log_flux_of(*analysis_, whole, issued_s + time_s)
                   : forecast::log_flux_of(boundary, timeline, time_s);
    })};
    if (drivers == Drivers::expected) {
        result.odds = odds_of(root_, result.days, 0, draft);
    }
    return result;
}

} // namespace beltsim::config
