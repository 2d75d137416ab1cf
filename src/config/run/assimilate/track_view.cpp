#include "config/run/assimilate/track_view.hpp"

#include "config/run/assimilate/field_map.hpp"
#include "core/locate.hpp"

#include <algorithm>
#include <cmath>

namespace beltsim::config {
namespace {

bool can_be_mapped(const measurements::MeasuredTable& table) {
    const auto is_equatorial = [](const measurements::Channel& channel) {
        return channel.directions == measurements::Directions::equatorial_angle;
    };
    return table.dated && table.position_re[0].given() &&
           (table.b_over_beq.given() || std::ranges::none_of(table.channels, is_equatorial));
}

void turn_to_geographic(measurements::MeasuredTable& table, const field::Map& map) {
    auto& [x, y, z] = table.position_re;
    std::array<measurements::Column, 3> turned;
    for (std::size_t row = 0; row < table.time_s.size(); ++row) {
        const field::Vector place =
            map.geographic({x[row], y[row], z[row]}, table.frame, table.time_s[row]);
        for (std::size_t i = 0; i < place.size(); ++i) {
            turned[i].values.push_back(place[i]);
        }
    }
    table.position_re = std::move(turned);
    table.frame = "GEO";
}

std::optional<double> local_sine_of(const assimilation::Observation& seen) {
    if (std::isnan(seen.pitch_angle_deg)) {
        return std::nullopt;
    }
    const double y = std::sin(seen.pitch_angle_deg * physics::radians_per_degree);
    return std::min(y * std::sqrt(seen.b_over_beq), 1.0);
}

} // namespace

std::vector<assimilation::Direction> directions_of(field::View view, double last_l) {
    std::vector<assimilation::Direction> all;
    for (const field::Sight& sight : field::within(std::move(view), last_l)) {
        all.push_back(
            {sight.weight, sight.l_star, sight.pitch_angle_deg(), sight.image.momentum_ratio});
    }
    return all;
}

std::optional<TrackView> TrackView::of(measurements::Measurements& measured, Draft& draft) {
    const engine::Model& model = draft.run.model;
    if (!model.radial || !draft.course.sources.kp || !draft.run.window.start_utc_s ||
        !std::ranges::all_of(measured.tables, can_be_mapped)) {
        return std::nullopt;
    }
    const std::filesystem::path file = locate(field_map_name, "", Shipped::data);
    draft.add_input(file);
    TrackView view;
    view.map_ = std::make_shared<const field::Map>(read_field_map(file));
    view.kp_ = model.drivers.kp;
    view.start_utc_s_ = *draft.run.window.start_utc_s;
    view.last_l_ = model.radial->l_edges.back();
    for (measurements::MeasuredTable& table : measured.tables) {
        turn_to_geographic(table, *view.map_);
    }
    draft.run.notes.push_back(measured.name() + ": its position is mapped through T89.");
    return view;
}

std::optional<field::Place> TrackView::place(const assimilation::Observation& seen) const {
    return map_->place(seen.position_re, start_utc_s_ + seen.time_s, kp_(just_before(seen.time_s)));
}

double TrackView::l_star(const assimilation::Observation& seen) const {
    const std::optional<field::Place> there = place(seen);
    const double ours = there ? there->l_star(local_sine_of(seen)) : assimilation::unset;
    return std::isnan(ours + seen.l_star) ? ours : seen.l_star;
}

std::vector<assimilation::Direction>
TrackView::operator()(const assimilation::Observation& seen) const {
    const std::optional<field::Place> there = place(seen);
    if (!there || seen.l_star > last_l_) {
        return {};
    }
    return directions_of(there->seen(local_sine_of(seen), seen.l_star), last_l_);
}

} // namespace beltsim::config
