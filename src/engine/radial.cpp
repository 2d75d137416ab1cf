#include "engine/radial.hpp"

#include "fv/team.hpp"

#include <map>
#include <utility>

namespace beltsim::engine {

RadialTransport::RadialTransport(const Model& model, RadialLines lines,
                                 const std::deque<Shell>& shells)
    : model_(model), lines_(std::move(lines)), shells_(shells) {
    std::map<int, std::vector<const RadialLine*>> rows;
    for (const RadialLine& line : lines_.lines) {
        rows[line.row].push_back(&line);
    }
    for (const auto& [row, members] : rows) {
        bundles_.emplace_back(*model.radial, shells, lines_, members);
    }
    sweeps_.resize(bundles_.size());
}

void RadialTransport::sample(const Interval& part, Staged<RadialRates> rates) {
    rates_ = std::move(rates);
    is_fitted_ = false;
    lines_.boundary.sample(model_, part);
}

void RadialTransport::widen(fv::Bounds& bounds) const {
    lines_.boundary.widen(bounds);
    if (rates_.early.any_open()) {
        bounds.lower = 0;
    }
}

bool RadialTransport::is_pinned(std::size_t shell, double share) const {
    const RadialRates& rates = rates_.at(share);
    return shells_[shell].layout().l_star >= rates.outer_side &&
           std::ranges::any_of(rates.conductivity,
                               [&](const auto& term) { return term[shell + 1] > 0; });
}

Sweep RadialTransport::solve(const RadialStage& stage, double middle_s,
                             std::vector<ShellState>& states, std::span<Ledger> rates) {
    const bool is_first = !std::exchange(is_fitted_, true);
    const ShellArrays f = arrays_of(states, &ShellState::f);
    const ShellArrays rate = arrays_of(states, &ShellState::last_rate);
    fv::team::share(bundles_.size(), [&](std::size_t n) {
        [[maybe_unused]] const fv::FlushDenormals flush;
        bundles_[n].set_rates(rates_.at(stage.share));
        if (is_first && model_.fits_fluxes()) {
            bundles_[n].fit(f, rate, middle_s);
        }
        bundles_[n].apply_fit();
        sweeps_[n] = bundles_[n].solve(stage, rates);
    });
    Sweep total;
    for (const Sweep& sweep : sweeps_) {
        total.gains.add(1, sweep.gains);
        total.keeps_bounds = total.keeps_bounds && sweep.keeps_bounds;
    }
    return total;
}

void RadialTransport::damp(double span_s, const ShellArrays& defect) const {
    fv::team::share(bundles_.size(), [&](std::size_t n) {
        [[maybe_unused]] const fv::FlushDenormals flush;
        bundles_[n].damp(span_s, defect);
    });
}

void RadialTransport::exchanges(bool refit, std::vector<ShellState>& states,
                                std::vector<Exchange>& out) {
    for (std::size_t n = 0; n < shells_.size(); ++n) {
        out[n].rate.resize(states[n].f.size());
        out[n].supply.resize(states[n].f.size());
    }
    const ShellArrays f = arrays_of(states, &ShellState::f);
    const ShellArrays rate = arrays_of(states, &ShellState::last_rate);
    for (RadialBundle& bundle : bundles_) {
        if (refit) {
            bundle.set_rates(rates_.early);
            if (model_.fits_fluxes()) {
                bundle.fit(f, rate, 0);
            }
            bundle.apply_fit();
        }
        bundle.exchanges(f, out);
    }
}

} // namespace beltsim::engine
