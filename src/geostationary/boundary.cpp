#include "geostationary/boundary.hpp"

#include "physics/kinematics.hpp"

#include <algorithm>
#include <cmath>

namespace beltsim::geostationary {
namespace {

double sum_of(const std::vector<Term>& terms, std::size_t piece, std::size_t node) {
    double sum = 0;
    for (const Term& term : terms) {
        sum += term.weights[node] * term.values[piece];
    }
    return sum;
}

} // namespace

Boundary::Boundary(Orbit orbit, EmpiricalModel model, Drivers drivers, double l_star)
    : orbit_(std::move(orbit)), model_(std::move(model)), drivers_(std::move(drivers)),
      l_star_(l_star), shape_(model_.energies_mev), mapped_(drivers_.spans_s.size()) {
    const std::size_t nodes = model_.start.size();
    std::vector<Reservoir> reservoirs;
    reservoirs.reserve(nodes);
    for (const double flux : model_.start) {
        reservoirs.push_back({flux});
    }
    LogFlux now(nodes);
    spectra_.reserve(nodes * drivers_.spans_s.size());
    auto next = drivers_.observations.cbegin();
    for (std::size_t piece = 0; piece < drivers_.spans_s.size(); ++piece) {
        for (std::size_t k = 0; k < nodes; ++k) {
            now[k] = std::log(reservoirs[k].advance(
                {sum_of(model_.supply, piece, k), sum_of(model_.loss, piece, k),
                 sum_of(model_.factor, piece, k), drivers_.spans_s[piece], model_.learning}));
        }
        spectra_.insert(spectra_.end(), now.begin(), now.end());
        const auto first = next;
        next = std::find_if(first, drivers_.observations.cend(),
                            [&](const Observation& seen) { return seen.piece != piece; });
        if (next != first) {
            analyses_.push_back({piece, analyse(now, {first, next})});
            for (std::size_t k = 0; k < nodes; ++k) {
                reservoirs[k].correct(analyses_.back().spectrum[k] - now[k], model_.learning);
            }
        }
    }
}

double Boundary::Mapping::log_response(double steepness, double log_ratio) const {
    double sum = 0;
    for (std::size_t n = 0; n < weights.size(); ++n) {
        sum += weights[n] * std::exp(steepness * (log_ratio - log_ratios[n]));
    }
    return std::log(sum);
}

Boundary::Mapping Boundary::mapping_of(const View& view) const {
    Mapping result;
    for (const Sight& sight : view) {
        const physics::DipoleImage image = physics::carried(sight.image, sight.l_star, l_star_);
        result.weights.push_back(sight.weight * model_.pitch_angles(image.y));
        result.log_ratios.push_back(std::log(image.momentum_ratio));
        result.mean_log_ratio += sight.weight * result.log_ratios.back();
    }
    return result;
}

const Boundary::Mapping& Boundary::mapping(std::size_t piece) const {
    const double kp = drivers_.kp[piece];
    const auto [entry, is_new] = mappings_.try_emplace(kp);
    if (is_new) {
        entry->second = mapping_of(orbit_.view(model_.longitude_deg, kp));
        entry->second.side = orbit_.innermost_shell(model_.longitude_deg, kp);
    }
    return entry->second;
}

LogFlux Boundary::analyse(const LogFlux& prior, std::span<const Observation> seen) const {
    const std::size_t piece = seen.front().piece;
    const Mapping& own = mapping(piece);
    std::map<std::optional<double>, LogFlux> offsets;
    std::vector<Reading> readings;
    for (const Observation& each : seen) {
        const auto [entry, is_new] = offsets.try_emplace(each.local_time_h);
        if (is_new && (each.local_time_h || drivers_.longitude_deg != model_.longitude_deg)) {
            const Mapping other = mapping_of(
                orbit_.view(drivers_.longitude_deg, drivers_.kp[piece], each.local_time_h));
            for (std::size_t k = 0; k < prior.size(); ++k) {
                const double steepness = shape_.steepness(prior, k);
                entry->second.push_back(other.log_response(steepness, own.mean_log_ratio) -
                                        own.log_response(steepness, own.mean_log_ratio));
            }
        }
        readings.push_back({each.energy_mev, each.integral, std::log(each.flux), entry->second});
    }
    return shape_.fit(prior, readings);
}

std::span<const double> Boundary::spectrum(std::size_t piece) const {
    const std::size_t nodes = model_.start.size();
    return std::span(spectra_).subspan(piece * nodes, nodes);
}

double Boundary::flux_above(std::size_t piece, double energy_mev) const {
    return std::exp(shape_.log_above(spectrum(piece), energy_mev));
}

const Boundary::Mapped& Boundary::mapped(std::size_t piece) const {
    Mapped& mapped = mapped_[piece];
    if (mapped.spectrum.empty()) {
        const Mapping& own = mapping(piece);
        const std::span<const double> seen = spectrum(piece);
        for (std::size_t k = 0; k < seen.size(); ++k) {
            mapped.spectrum.push_back(
                seen[k] - own.log_response(shape_.steepness(seen, k), own.mean_log_ratio));
        }
        mapped.momentum_scale = std::exp(-own.mean_log_ratio);
    }
    return mapped;
}

double Boundary::seen_energy_mev(std::size_t piece, double energy_mev) const {
    return physics::kinetic_energy_mev(physics::momentum_mev(energy_mev) *
                                       mapped(piece).momentum_scale);
}

double Boundary::psd(std::size_t piece, double seen_mev) const {
    return std::exp(shape_.log_at(mapped(piece).spectrum, seen_mev)) /
           physics::flux_per_psd(seen_mev);
}

} // namespace beltsim::geostationary
