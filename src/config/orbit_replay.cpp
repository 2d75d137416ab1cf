#include "config/orbit_replay.hpp"

#include "config/forecast.hpp"
#include "config/geostationary.hpp"
#include "config/model_file.hpp"
#include "core/locate.hpp"
#include "physics/constants.hpp"

#include <algorithm>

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
    if (root.has("geostationary")) {
        Draft draft;
        read_schedule(root, draft);
        for (const auto& seen : observations_of(root["geostationary"], draft)) {
            if (seen.integral && seen.energy_mev == energy_mev) {
                samples.push_back({draft.run.timeline->edges_s()[seen.piece + 1], seen.flux});
            }
        }
    }
    return samples;
}

OrbitReplay::OrbitReplay(const std::filesystem::path& file,
                         const std::vector<std::string>& overrides)
    : root_(root_of(file, overrides)),
      orbit_(read_orbit(locate(orbit_table_name, "", Shipped::data))) {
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
}

/// As for a run that starts at that time, and so remembers the month before it.
Draft OrbitReplay::drivers_from(double issued_s, int days, bool indices_known) const {
    Draft draft;
    draft.run.file = whole_.run.file;
    read_grid(root_, draft);
    const drivers::Window& window = draft.run.window = {
        whole_.run.window.start_utc_s.value_or(0) + issued_s, days * physics::seconds_per_day};
    draft.index_options = whole_.index_options;
    draft.has_index_rule = whole_.has_index_rule;
    for (const auto& [name, intervals] : whole_.indices) {
        std::vector<indices::IndexInterval>& kept = draft.indices[name];
        for (auto each = std::ranges::upper_bound(intervals, issued_s - lead_in_s, {},
                                                  &indices::IndexInterval::end_s);
             each != intervals.end() && each->start_s < issued_s + window.duration_s; ++each) {
            kept.push_back({each->start_s - issued_s, each->end_s - issued_s, each->value});
        }
    }
    indices::IndexRecord kp{.name = "Kp", .dated = false, .intervals = draft.indices["kp"]};
    if (!indices_known) {
        kp = kp_as_issued(std::move(kp), {}, 0, window.duration_s);
        draft.indices["kp"] = kp.intervals;
        forget_indices_after(0, draft);
    }
    indices::IndexOptions options;
    options.gaps.rule = drivers::Gaps::Rule::hold;
    draft.kp = std::make_shared<const indices::KpSeries>(kp, window, options);
    draft.run.model.drivers.kp = [series = draft.kp](double time_s) { return series->at(time_s); };
    read_variables(root_, draft);
    return draft;
}

std::vector<double> OrbitReplay::forecast(double issued_s, int days, bool indices_known,
                                          double energy_mev) const {
    Draft draft = drivers_from(issued_s, days, indices_known);
    const Node& key = root_["geostationary"];
    const Timeline& timeline = *draft.timeline(key);
    const std::vector<double>& edges_s = timeline.edges_s();
    geostationary::Boundary::Drivers drivers{.kp = *column_named("kp", key, draft),
                                             .longitude_deg = key["longitude"].number()};
    for (std::size_t piece = 0; piece < timeline.size(); ++piece) {
        drivers.spans_s.push_back(timeline.span_s(piece));
    }
    for (geostationary::Observation seen : observations_) {
        const double time_s = whole_.run.timeline->edges_s()[seen.piece + 1] - issued_s;
        if (time_s > edges_s.front() && time_s <= 0) {
            seen.piece = std::ranges::lower_bound(edges_s, time_s) - edges_s.begin() - 1;
            drivers.observations.push_back(seen);
        }
    }
    const geostationary::Boundary boundary(
        orbit_, empirical_model(root_["geostationary_model"], draft), std::move(drivers),
        draft.run.model.radial.value().l_edges.back());
    std::vector<double> means(days);
    for (std::size_t piece = timeline.first(); piece < timeline.size(); ++piece) {
        const auto day = static_cast<int>(timeline.middle_s(piece) / physics::seconds_per_day);
        if (day < days) {
            means[day] += boundary.flux_above(piece, energy_mev) * timeline.span_s(piece) /
                          physics::seconds_per_day;
        }
    }
    return means;
}

} // namespace beltsim::config
