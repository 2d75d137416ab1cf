#include "geostationary/boundary.hpp"

#include "physics/kinematics.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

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
      l_star_(l_star), shape_(model_.energies_mev, model_.tail), gains_(drivers_.spans_s.size(), 1),
      mapped_(drivers_.spans_s.size()) {
    constexpr double most_doubt = 4;
    const std::size_t nodes = model_.start.size();
    State state = drivers_.start.value_or(State{.doubt = most_doubt});
    for (std::size_t k = state.reservoirs.size(); k < nodes; ++k) {
        state.reservoirs.push_back({model_.start[k]});
    }
    spectra_.resize(nodes * drivers_.spans_s.size());
    auto next = drivers_.observations.cbegin();
    for (std::size_t piece = drivers_.first_piece; piece < drivers_.spans_s.size(); ++piece) {
        const double span_s = drivers_.spans_s[piece];
        for (std::size_t k = 0; k < nodes; ++k) {
            spectra_[piece * nodes + k] = std::log(state.reservoirs[k].advance(
                {sum_of(model_.supply, piece, k), sum_of(model_.loss, piece, k),
                 sum_of(model_.factor, piece, k), span_s, model_.learning}));
        }
        gains_[piece] = state.reservoirs.back().gain;
        // Kalman's filter of a random walk: the first hours after a gap count for more.
        if (model_.settling_s > 0) {
            state.doubt =
                std::min(state.doubt + span_s * 3600 / std::pow(model_.settling_s, 2), most_doubt);
        }
        const auto first = next;
        next = std::find_if(first, drivers_.observations.cend(),
                            [&](const Observation& seen) { return seen.piece != piece; });
        if (next == first) {
            continue;
        }
        const bool is_noisy =
            model_.settling_s > 0 && std::all_of(first, next, [](const Observation& seen) {
                return seen.local_time_h.has_value();
            });
        const double trust = is_noisy ? state.doubt / (state.doubt + 1) : 1;
        state.doubt *= 1 - trust;
        const LogFlux now(spectrum(piece).begin(), spectrum(piece).end());
        LogFlux found = analyse(now, {first, next});
        for (std::size_t k = 0; k < nodes; ++k) {
            state.reservoirs[k].correct(trust * (found[k] - now[k]), model_.learning);
        }
        analyses_.push_back({piece, std::move(found), state});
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

const Boundary::Mapping& Boundary::mapping(std::size_t piece, double longitude_deg) const {
    const double kp = drivers_.kp[piece];
    const auto [entry, is_new] = mappings_.try_emplace({kp, longitude_deg});
    if (is_new) {
        entry->second = mapping_of(orbit_.view(longitude_deg, kp));
        entry->second.side = orbit_.innermost_shell(longitude_deg, kp);
    }
    return entry->second;
}

double Boundary::log_swing(std::size_t piece, std::size_t node, double local_time_h) const {
    const double a = sum_of(model_.swing_cos, piece, node);
    const double b = sum_of(model_.swing_sin, piece, node);
    const double angle = local_time_h * std::numbers::pi / 12;
    // The mean of the swing over a day is I0 of its size. This series is good to 0.3% up to 3.
    const double x = (a * a + b * b) / 4;
    return a * std::cos(angle) + b * std::sin(angle) -
           std::log1p(x * (1 + x / 4 * (1 + x / 9 * (1 + x / 16))));
}

LogFlux Boundary::offset(std::size_t piece, std::span<const double> spectrum, double longitude_deg,
                         std::optional<double> local_time_h) const {
    const bool swings = local_time_h && !(model_.swing_cos.empty() && model_.swing_sin.empty());
    const bool by_field = local_time_h && !swings;
    LogFlux offset(spectrum.size());
    if (by_field || longitude_deg != model_.longitude_deg) {
        const Mapping& own = mapping(piece);
        const Mapping other =
            by_field ? mapping_of(orbit_.view(longitude_deg, drivers_.kp[piece], local_time_h))
                     : mapping(piece, longitude_deg);
        for (std::size_t k = 0; k < offset.size(); ++k) {
            const double steepness = shape_.steepness(spectrum, k);
            offset[k] = other.log_response(steepness, own.mean_log_ratio) -
                        own.log_response(steepness, own.mean_log_ratio);
        }
    }
    for (std::size_t k = 0; swings && k < offset.size(); ++k) {
        offset[k] += log_swing(piece, k, *local_time_h);
    }
    return offset;
}

LogFlux Boundary::analyse(const LogFlux& prior, std::span<const Observation> seen) const {
    std::map<std::pair<double, std::optional<double>>, LogFlux> offsets;
    std::vector<Reading> readings;
    for (const Observation& each : seen) {
        const auto [entry, is_new] = offsets.try_emplace({each.longitude_deg, each.local_time_h});
        if (is_new) {
            entry->second = offset(each.piece, prior, each.longitude_deg, each.local_time_h);
        }
        readings.push_back({each.energy_mev, each.integral, std::log(each.flux), entry->second});
    }
    return shape_.fit(prior, readings);
}

double Boundary::misfit(const Observation& seen) const {
    return std::log(seen.flux) - (seen.integral
                                      ? shape_.log_above(spectrum(seen.piece), seen.energy_mev)
                                      : shape_.log_at(spectrum(seen.piece), seen.energy_mev));
}

double Boundary::flux_above(std::size_t piece, double energy_mev, double longitude_deg) const {
    LogFlux there = offset(piece, spectrum(piece), longitude_deg, {});
    std::ranges::transform(there, spectrum(piece), there.begin(), std::plus());
    return std::exp(shape_.log_above(there, energy_mev));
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
