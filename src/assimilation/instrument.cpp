#include "assimilation/instrument.hpp"

#include "physics/dipole.hpp"
#include "physics/kinematics.hpp"

namespace beltsim::assimilation {
namespace {

/// A lone shell stands for the points this close to it.
constexpr double lone_shell_reach = 0.1 + 1e-9;

bool covers(const engine::OutputAxis& axis, double value) {
    return value >= axis.edges.front() * (1 - 1e-9) && value <= axis.edges.back() * (1 + 1e-9);
}

} // namespace

double Reading::Term::log_at(std::span<const double> log_flux) const {
    double sum = 0;
    double largest = -HUGE_VAL;
    for (std::size_t n = 0; n < cells.size(); ++n) {
        sum += shares[n] * log_flux[cells[n]];
        largest = std::max(largest, log_flux[cells[n]]);
    }
    // Beyond the outermost centre, an empty neighbour would make the flux rise without limit.
    return std::min(sum, largest + std::numbers::ln10);
}

double Reading::of(std::span<const double> log_flux) const {
    double sum = 0;
    for (const Term& term : terms_) {
        sum += term.weight * std::exp(term.log_at(log_flux));
    }
    return std::log(std::max(sum, std::numeric_limits<double>::min()));
}

Place Reading::centre(std::span<const double> log_flux) const {
    Place mean = terms_.front().place;
    double sum = 0;
    for (const Term& term : terms_) {
        const double flux = term.weight * std::exp(term.log_at(log_flux));
        sum += flux;
        const double share = sum > 0 ? flux / sum : 0;
        mean = {std::lerp(mean.l_star, term.place.l_star, share),
                std::lerp(mean.log_energy, term.place.log_energy, share),
                std::lerp(mean.steepness, term.place.steepness, share)};
    }
    return mean;
}

Instrument::Instrument(const engine::Model& model, engine::OutputGrid grid)
    : grid_(std::move(grid)), has_shells_(model.radial.has_value()),
      follows_loss_cone_(has_shells_ && model.pitch_angle.follows_loss_cone) {
    for (const double energy_mev : grid_.energy_mev.centres) {
        log_energies_.push_back(std::log(energy_mev));
    }
}

std::vector<double> Instrument::log_flux(std::span<const double> psd, double floor) const {
    const std::size_t angles = grid_.pitch_angle_deg.centres.size();
    std::vector<double> result(psd.size());
    for (std::size_t row = 0; row < psd.size() / angles; ++row) {
        const double factor =
            physics::flux_per_psd(grid_.energy_mev.centres[row % log_energies_.size()]);
        for (std::size_t k = row * angles; k < (row + 1) * angles; ++k) {
            result[k] = std::log(factor * std::max(psd[k], floor));
        }
    }
    return result;
}

std::vector<Direction> Instrument::directions(const Observation& seen) const {
    const double l_star = std::isnan(seen.l_star) ? grid_.l_star.centres.front() : seen.l_star;
    if (!std::isnan(seen.pitch_angle_deg)) {
        return {{1, l_star, seen.pitch_angle_deg}};
    }
    const engine::OutputAxis& axis = grid_.pitch_angle_deg;
    const auto local_cosine = [&](double degrees) {
        const double y = std::sin(degrees * physics::radians_per_degree);
        return std::sqrt(std::max(1 - seen.b_over_beq * y * y, 0.0));
    };
    std::vector<Direction> all;
    for (std::size_t n = 0; n < axis.centres.size(); ++n) {
        const double weight = local_cosine(axis.edges[n]) - local_cosine(axis.edges[n + 1]);
        if (weight > 0) {
            all.push_back({weight, l_star, axis.centres[n]});
        }
    }
    return all;
}

bool Instrument::holds(const Direction& direction, bool is_alone) const {
    const std::vector<double>& shells = grid_.l_star.centres;
    if (has_shells_ ? !covers(grid_.l_star, direction.l_star)
                    : std::abs(direction.l_star - shells.front()) > lone_shell_reach) {
        return false;
    }
    if (!covers(grid_.pitch_angle_deg, direction.pitch_angle_deg)) {
        return false;
    }
    if (!is_alone || !follows_loss_cone_) {
        return true;
    }
    // The cone is empty whatever the belt holds, so that a flux read from it could never be met.
    const std::vector<double>& angles = grid_.pitch_angle_deg.centres;
    const double lowest_deg = angles[Bracket(angles, direction.pitch_angle_deg).below];
    return std::sin(lowest_deg * physics::radians_per_degree) >
           physics::loss_cone_y(shells[Bracket(shells, direction.l_star).below]);
}

void Instrument::add(const Direction& direction, double energy_mev, double weight,
                     Reading& to) const {
    const double ratio = direction.momentum_ratio;
    const double image_mev = physics::kinetic_energy_mev(ratio * physics::momentum_mev(energy_mev));
    if (!covers(grid_.energy_mev, image_mev)) {
        return;
    }
    const std::vector<double>& angles = grid_.pitch_angle_deg.centres;
    const Bracket shell(grid_.l_star.centres, direction.l_star);
    const Bracket energy(log_energies_, std::log(image_mev));
    const Bracket angle(angles, std::min(direction.pitch_angle_deg, angles.back()));
    Reading::Term term{weight * direction.weight / (ratio * ratio),
                       place_of(has_shells_ ? direction.l_star : grid_.l_star.centres.front(),
                                image_mev, direction.pitch_angle_deg)};
    for (unsigned corner = 0; corner < term.cells.size(); ++corner) {
        double share = 1;
        const auto index = [&](const Bracket& bracket, unsigned bit) {
            share *= (corner & bit) != 0 ? bracket.share : 1 - bracket.share;
            return (corner & bit) != 0 ? bracket.above : bracket.below;
        };
        int cell = index(shell, 4);
        cell = cell * static_cast<int>(log_energies_.size()) + index(energy, 2);
        term.cells[corner] = cell * static_cast<int>(angles.size()) + index(angle, 1);
        term.shares[corner] = share;
    }
    to.terms_.push_back(term);
}

Reading Instrument::reading(const Observation& seen, const View& view) const {
    Reading result;
    if (!covers(grid_.energy_mev, seen.energy_mev)) {
        return result;
    }
    const std::vector<Direction> all = view ? view(seen) : directions(seen);
    const bool is_alone = all.size() == 1 && !std::isnan(seen.pitch_angle_deg);
    for (const Direction& direction : all) {
        if (!holds(direction, is_alone)) {
            continue;
        }
        if (!seen.integral) {
            add(direction, seen.energy_mev, 1, result);
            continue;
        }
        // Two Gauss points in ln E between each two centres.
        double from = std::log(seen.energy_mev);
        for (std::size_t n = 0; n <= log_energies_.size(); ++n) {
            const double to = n < log_energies_.size() ? log_energies_[n]
                                                       : std::log(grid_.energy_mev.edges.back());
            if (to > from) {
                for (const double offset : {-std::numbers::inv_sqrt3, std::numbers::inv_sqrt3}) {
                    const double energy_mev = std::exp(std::lerp(from, to, 0.5 + 0.5 * offset));
                    add(direction, energy_mev, 0.5 * (to - from) * energy_mev, result);
                }
                from = to;
            }
        }
    }
    return result;
}

} // namespace beltsim::assimilation
