#include "field/map.hpp"

#include "field/between.hpp"
#include "physics/dipole.hpp"
#include "physics/latitude.hpp"

#include <cmath>
#include <stdexcept>

namespace beltsim::field {
namespace {

constexpr int last_level = 6;
constexpr double degrees_per_radian = 1 / physics::radians_per_degree;

double year_of(double utc_s) { return 1970 + utc_s / (365.2425 * physics::seconds_per_day); }

using Axes = std::array<const std::vector<double>*, 4>;

std::size_t count_of(const Axes& axes) {
    std::size_t count = 1;
    for (const std::vector<double>* axis : axes) {
        count *= axis->size() > 1 ? axis->size() : 0;
    }
    return count;
}

/// Calls add(index, weight) for the 16 nodes around a point, whose coordinates are held at the
/// ends.
void over_corners(const Axes& axes, const std::array<double, 4>& point, auto add) {
    std::array<Between, 4> at;
    for (std::size_t n = 0; n < at.size(); ++n) {
        at[n] = Between(*axes[n], point[n]).held();
    }
    for (unsigned corner = 0; corner < 16; ++corner) {
        std::size_t index = 0;
        double weight = 1;
        for (std::size_t n = 0; n < at.size(); ++n) {
            const unsigned above = corner >> n & 1U;
            index = index * axes[n]->size() + at[n].below + above;
            weight *= above != 0 ? at[n].share : 1 - at[n].share;
        }
        add(index, weight);
    }
}

Axes main_axes(const Map::Table& table) {
    return {&table.years, &table.inverse_radii, &table.latitudes_deg, &table.longitudes_deg};
}

Axes outer_axes(const Map::Table& table) {
    return {&table.tilts_deg, &table.sunwards, &table.shells, &table.magnetic_latitudes_deg};
}

} // namespace

int t89_level(double kp) {
    // IRBEM's levels start at 0.7, 1.7 and so on, which is how archives write 1−, 2− and so on.
    const double thirds = std::round(3 * kp);
    const bool is_third = std::abs(3 * kp - thirds) < 0.015;
    const double level = std::floor(is_third ? (thirds + 1.5) / 3 : kp + 0.3 + 1e-6);
    return static_cast<int>(std::clamp<double>(level, 0, last_level));
}

Place::Place(const DipolePlace& dipole, const Node& node,
             const std::array<double, Node::angles>& sines)
    : dipole_(dipole), node_(node), sines_(sines),
      field_nt_(dipole.moment_nt / (dipole.shell * dipole.shell * dipole.shell) *
                physics::field_ratio_at_latitude(dipole.latitude_deg) *
                std::exp(node.values[Node::local_field])) {}

double Place::b_over_beq() const {
    const double least_nt =
        dipole_.moment_nt / std::pow(dipole_.shell, 3) * std::exp(node_.values[Node::least_field]);
    return std::max(field_nt_ / least_nt, 1.0);
}

std::optional<Sight> Place::sight(double local_sine) const {
    const Between angle = Between(sines_, local_sine).held();
    const auto value = [&](std::size_t start) {
        const float low = node_.values[start + angle.below];
        return low +
               static_cast<float>(angle.share) * (node_.values[start + angle.below + 1] - low);
    };
    if (!(local_sine > 0) || value(Node::closed) < 0.5F) {
        return std::nullopt;
    }
    const double l_star = dipole_.shell * std::exp(value(Node::l_star));
    const double ratio = std::exp(value(Node::momentum));
    // The first invariant gives y, once the momentum is known.
    const double y =
        local_sine / ratio * std::sqrt(dipole_.moment_nt / (l_star * l_star * l_star * field_nt_));
    return Sight{1, l_star, {std::min(y, 1.0), ratio}};
}

View Place::view() const {
    // Gauss's rule on (0, 1), in the cosine of the local angle up to the loss cone's.
    constexpr std::array<double, directions> cosines{0.0337652429, 0.1693953068, 0.3806904070,
                                                     0.6193095930, 0.8306046932, 0.9662347571};
    constexpr std::array<double, directions> weights{0.0856622462, 0.1803807865, 0.2339569673,
                                                     0.2339569673, 0.1803807865, 0.0856622462};
    const double shell = std::max(dipole_.shell, 1.0);
    const double cone_y = physics::loss_cone_y(shell);
    const double surface_nt = dipole_.moment_nt / (shell * shell * shell * cone_y * cone_y);
    const double trapped = std::sqrt(std::max(1 - field_nt_ / surface_nt, 0.0));
    View all;
    all.reserve(directions);
    for (std::size_t n = 0; n < directions; ++n) {
        const double cosine = trapped * cosines[n];
        if (const std::optional<Sight> one = sight(std::sqrt(1 - cosine * cosine))) {
            all.push_back({trapped * weights[n], one->l_star, one->image});
        }
    }
    return all;
}

double Place::l_star(std::optional<double> local_sine) const {
    if (const std::optional<Sight> one = sight(local_sine.value_or(1))) {
        return one->l_star;
    }
    const View all = local_sine ? View() : view();
    return all.empty() ? NAN : all.front().l_star;
}

View Place::seen(std::optional<double> local_sine, double own_l_star) const {
    View all = local_sine ? View() : view();
    if (const std::optional<Sight> one = local_sine ? sight(*local_sine) : std::nullopt) {
        all = {*one};
    }
    if (const double stretch = own_l_star / l_star(local_sine); stretch > 0) {
        for (Sight& each : all) {
            each = carried(each, stretch * each.l_star);
        }
    }
    return all;
}

Map::Map(Table table) : table_(std::move(table)) {
    const std::size_t years = table_.years.size();
    if (table_.shifts.empty() || table_.shifts.size() != count_of(main_axes(table_)) ||
        table_.nodes.empty() ||
        table_.nodes.size() != (last_level + 1) * count_of(outer_axes(table_)) ||
        table_.moments_nt.size() != years || table_.axes.size() != years) {
        throw std::invalid_argument("the values do not fill their axes");
    }
}

Vector Map::axis_at(double utc_s) const {
    const Between year = Between(table_.years, year_of(utc_s)).held();
    Vector axis{};
    for (std::size_t i = 0; i < axis.size(); ++i) {
        axis[i] = std::lerp(table_.axes[year.below][i], table_.axes[year.below + 1][i], year.share);
    }
    const double length = std::sqrt(dot(axis, axis));
    return {axis[0] / length, axis[1] / length, axis[2] / length};
}

Vector Map::geographic(const Vector& vector, std::string_view frame, double utc_s) const {
    return to_geographic(vector, frame, utc_s, axis_at(utc_s));
}

DipolePlace Map::in_dipole(const Vector& position, double utc_s) const {
    const double inverse = 1 / std::sqrt(dot(position, position));
    Vector moved = position;
    over_corners(main_axes(table_),
                 {year_of(utc_s), inverse,
                  std::asin(std::clamp(position[2] * inverse, -1.0, 1.0)) * degrees_per_radian,
                  std::atan2(position[1], position[0]) * degrees_per_radian},
                 [&](std::size_t index, double weight) {
                     for (std::size_t i = 0; i < moved.size(); ++i) {
                         moved[i] += weight * table_.shifts[index][i];
                     }
                 });
    const Vector axis = axis_at(utc_s);
    const Vector sun = sun_direction(utc_s);
    const double radius = std::sqrt(dot(moved, moved));
    const double north = std::clamp(dot(moved, axis) / radius, -1.0, 1.0);
    const double tilt = dot(sun, axis);
    const double level = std::max(1 - north * north, 1e-12);
    const Between year = Between(table_.years, year_of(utc_s)).held();
    return {
        radius / level, std::asin(north) * degrees_per_radian,
        (dot(moved, sun) / radius - north * tilt) / std::sqrt(level * (1 - tilt * tilt)),
        std::asin(tilt) * degrees_per_radian,
        std::lerp(table_.moments_nt[year.below], table_.moments_nt[year.below + 1], year.share)};
}

std::optional<Place> Map::place(const Vector& position, double utc_s, double kp) const {
    if (!std::isfinite(dot(position, position) + utc_s + kp) || dot(position, position) < 1) {
        return std::nullopt;
    }
    const DipolePlace dipole = in_dipole(position, utc_s);
    if (dipole.shell > table_.shells.back()) {
        return std::nullopt;
    }
    const Axes axes = outer_axes(table_);
    const Node* nodes = &table_.nodes[static_cast<std::size_t>(t89_level(kp)) * count_of(axes)];
    Node blend;
    over_corners(axes,
                 {std::abs(dipole.tilt_deg), dipole.sunward, dipole.shell,
                  dipole.tilt_deg < 0 ? -dipole.latitude_deg : dipole.latitude_deg},
                 [&](std::size_t index, double weight) {
                     for (std::size_t n = 0; n < Node::size; ++n) {
                         blend.values[n] += static_cast<float>(weight) * nodes[index].values[n];
                     }
                 });
    return Place(dipole, blend, table_.local_sines);
}

} // namespace beltsim::field
