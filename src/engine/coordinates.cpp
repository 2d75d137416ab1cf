#include "engine/coordinates.hpp"

#include "physics/dipole.hpp"
#include "physics/kinematics.hpp"

namespace beltsim::engine {
namespace {

using physics::radians_per_degree;

template <class Inverse>
std::vector<double> even_edges(double first, double last, double from, double to, int cells,
                               const Inverse& inverse) {
    std::vector<double> edges(cells + 1);
    for (int i = 1; i < cells; ++i) {
        edges[i] = inverse(from + (to - from) * i / cells);
    }
    edges.front() = first;
    edges.back() = last;
    return edges;
}

} // namespace

double AngleCoordinate::from_degrees(double degrees) const {
    const double alpha = degrees * radians_per_degree;
    return kind == AngleAxis::Coordinate::angle ? alpha : std::sin(alpha);
}

double AngleCoordinate::from_y(double y) const {
    return kind == AngleAxis::Coordinate::angle ? std::asin(y) : y;
}

double AngleCoordinate::degrees(double xi) const {
    return (kind == AngleAxis::Coordinate::angle ? xi : std::asin(xi)) / radians_per_degree;
}

double AngleCoordinate::y(double xi) const {
    return kind == AngleAxis::Coordinate::angle ? std::sin(xi) : xi;
}

double AngleCoordinate::y_slope(double xi) const {
    return kind == AngleAxis::Coordinate::angle ? std::cos(xi) : 1;
}

double EnergyCoordinate::from_energy(double energy_mev) const {
    if (log_momentum) {
        return std::log(physics::momentum_mev(energy_mev));
    }
    return exponent == 0 ? std::log(energy_mev) : std::pow(energy_mev, exponent) / exponent;
}

double EnergyCoordinate::energy(double eta) const {
    if (log_momentum) {
        return physics::kinetic_energy_mev(std::exp(eta));
    }
    return exponent == 0 ? std::exp(eta) : std::pow(eta * exponent, 1 / exponent);
}

double EnergyCoordinate::slope(double energy_mev) const {
    if (log_momentum) {
        return physics::momentum_mev(energy_mev) * physics::speed_over_c(energy_mev);
    }
    return exponent == 0 ? energy_mev : std::pow(energy_mev, 1 - exponent);
}

AngleAxis even_angle_axis(double min_deg, double max_deg, int cells,
                          AngleAxis::Coordinate coordinate) {
    const AngleCoordinate xi{coordinate};
    if (coordinate == AngleAxis::Coordinate::angle) {
        return {even_edges(min_deg, max_deg, min_deg, max_deg, cells, std::identity{}), coordinate};
    }
    return {even_edges(min_deg, max_deg, xi.from_degrees(min_deg), xi.from_degrees(max_deg), cells,
                       [&](double value) { return xi.degrees(value); }),
            coordinate};
}

EnergyAxis even_energy_axis(double min_mev, double max_mev, int cells, double exponent) {
    const EnergyCoordinate eta{exponent};
    return {even_edges(min_mev, max_mev, eta.from_energy(min_mev), eta.from_energy(max_mev), cells,
                       [&](double value) { return eta.energy(value); }),
            exponent};
}

double Place::jacobian() const {
    return physics::jacobian(y, energy_mev) * y_by_xi * energy_by_eta;
}

Chart::Chart(AngleCoordinate angle, EnergyCoordinate energy, Anchors anchors, double l_star)
    : angle_(angle), energy_(energy), anchors_(anchors), l_star_(l_star) {}

const Chart::Column& Chart::column(double xi) {
    const auto [entry, is_new] = columns_.try_emplace(xi);
    Column& column = entry->second;
    if (!is_new) {
        return column;
    }
    const double reference_l = anchors_.reference_l;
    const double slope0 = angle_.y_slope(xi);
    // The map has a limit at y = 0.
    const double from = std::max(angle_.y(xi), 1e-12);
    const auto image_on = [&](double l_star) {
        if (l_star == reference_l) {
            return std::pair{from, 1.0};
        }
        const double to = physics::adiabatic_y(from, reference_l, l_star);
        return std::pair{to, physics::adiabatic_y_slope(from, to, reference_l, l_star)};
    };
    const auto [y, slope] = image_on(l_star_);
    const auto [level_y, level_slope] = image_on(anchors_.level_l);
    // The first invariant keeps p y L^(3/2).
    column = {l_star_ == reference_l ? angle_.y(xi) : y, slope * slope0, 0,
              (level_slope / level_y - slope / y) * slope0};
    column.lift = std::log(level_y / y) +
                  (l_star_ == reference_l ? 0 : 1.5 * std::log(reference_l / l_star_));
    return column;
}

Place Chart::place(double xi, double eta) {
    const Column& at = column(xi);
    const double energy = energy_.energy(eta + at.lift);
    const double slope = energy_.slope(energy);
    return {at.y, energy, at.y_slope, slope * at.lift_slope, slope};
}

double Chart::xi_of(double y) const {
    return angle_.from_y(y > 0 ? physics::adiabatic_y(y, l_star_, anchors_.reference_l) : 0);
}

double Chart::eta_of(double xi, double energy_mev) {
    return energy_.from_energy(energy_mev) - column(xi).lift;
}

} // namespace beltsim::engine
