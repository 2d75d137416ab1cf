#include "engine/belt.hpp"

#include "core/error.hpp"
#include "engine/sdirk.hpp"
#include "engine/stages.hpp"
#include "engine/steady.hpp"
#include "fv/team.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <utility>

namespace beltsim::engine {
namespace {

/// A step that has been halved this often without converging will not converge.
constexpr int most_retries = 12;
/// Error control gives way rather than take a step below this share of the time that it ends at.
constexpr double shortest_share = 1e-13;

} // namespace

Belt::Belt(Model model) : model_(std::move(model)), grid_(output_grid(model_)) {
    lay_out(level_of(model_, grid_));
    if (model_.initial == InitialState::steady) {
        make_steady();
    }
    widen_bounds_to_state();
    state_.first_content = content();
}

void Belt::lay_out(double level_l) {
    std::vector<ShellLayout> layouts = shell_layouts(model_, grid_, level_l);
    RadialLines lines = model_.radial ? trace_lines(model_, layouts) : RadialLines{};
    level_l_ = level_l;
    coupled_.reset();
    radial_.reset();
    resamplers_.clear();
    shells_.clear();
    unknown_nodes_.clear();
    for (ShellLayout& layout : layouts) {
        std::vector<int>& nodes = unknown_nodes_.emplace_back(layout.mesh.shape().size());
        std::iota(nodes.begin(), nodes.end(), 0);
        std::erase_if(nodes, [&](int k) { return !layout.mesh.is_unknown(k); });
        shells_.emplace_back(model_, std::move(layout));
    }
    if (model_.radial) {
        coupled_.emplace(model_, shells_, radial_.emplace(model_, std::move(lines), shells_));
    }
    resamplers_.resize(shells_.size());
    set_initial_state();
}

void Belt::set_initial_state() {
    const Interval start{0, 0, model_.drivers.kp_at(0)};
    state_ = {.bounds = {HUGE_VAL, 0}};
    state_.shells.resize(shells_.size());
    // This thread alone may ask for the initial state, and the others need not wait for it.
    fv::team::share(
        shells_.size(), [&](std::size_t n) { shells_[n].terms().sample_ahead(start); },
        [&] {
            for (std::size_t n = 0; n < shells_.size(); ++n) {
                state_.shells[n] = shells_[n].initial_state(start.kp);
            }
        });
    std::vector<RadialPart> parts = radial_ ? radial_->parts_of(start) : std::vector<RadialPart>();
    sample(start, parts.empty() ? nullptr : parts.data());
    for (std::size_t n = 0; n < shells_.size(); ++n) {
        shells_[n].terms().set_fixed_values(0, state_.shells[n].f);
    }
}

void Belt::make_steady() {
    const double change =
        find_steady_state(model_, shells_, radial_ ? &*radial_ : nullptr, state_.shells);
    if (!(change < fv::tolerance_of(model_.solver))) {
        throw SolverError(fmt::format(
            "the search for the initial steady state ended with a cell still changing by {:.2g} "
            "of its value. Raise solver.tolerance or solver.floor, or start from a formula.",
            change));
    }
}

void Belt::widen_bounds_to_state() {
    fv::Bounds bounds = state_.bounds;
    for_cells([&](std::size_t n, int k) {
        const double value = state_.shells[n].f[k];
        bounds = {std::min(bounds.lower, value), std::max(bounds.upper, value)};
    });
    state_.bounds = bounds;
}

std::vector<Point> Belt::cells() const {
    std::vector<Point> points;
    for_cells([&](std::size_t n, int k) {
        const ShellLayout& layout = shells_[n].layout();
        points.push_back({layout.sites[k].y, layout.sites[k].energy_mev, layout.l_star});
    });
    return points;
}

std::vector<double> Belt::cell_psd() const {
    std::size_t count = 0;
    for_cells([&](std::size_t, int) { ++count; });
    std::vector<double> psd(count);
    auto next = psd.begin();
    for_cells([&](std::size_t n, int k) { *next++ = state_.shells[n].f[k]; });
    return psd;
}

double Belt::set_cell_psd(std::span<const double> psd) {
    std::size_t count = 0;
    for_cells([&](std::size_t, int) { ++count; });
    if (psd.size() != count ||
        !std::ranges::all_of(psd, [](double value) { return value >= 0 && value < HUGE_VAL; })) {
        throw std::invalid_argument("a state needs a finite psd, not below zero, for each cell");
    }
    const double before = content();
    auto next = psd.begin();
    for_cells([&](std::size_t n, int k) { state_.shells[n].f[k] = *next++; });
    widen_bounds_to_state();
    return content() - before;
}

Interval Belt::interval_from(double start_s, double size_s) const {
    Interval step = interval_of(model_.drivers, start_s, size_s);
    // The stages of a lone shell share their fluxes.
    if (radial_ && model_.stepping.method == TimeMethod::sdirk2) {
        step.late_from = sdirk::full_weight;
    }
    return step;
}

void Belt::sample(const Interval& step, RadialPart* part) {
    double largest_source = 0;
    for (Shell& shell : shells_) {
        shell.terms().sample(step);
        shell.terms().widen(state_.bounds);
        largest_source = std::max(largest_source, shell.terms().largest_source());
    }
    if (radial_ && part != nullptr) {
        radial_->sample(step, std::move(part->rates));
        radial_->widen(state_.bounds);
    }
    state_.bounds.upper += largest_source * step.size_s;
}

Limits Belt::limits() const {
    return {state_.bounds, model_.solver.floor * state_.bounds.upper + 1e-280};
}

double Belt::content() const {
    double total = 0;
    for (std::size_t n = 0; n < shells_.size(); ++n) {
        const ShellLayout& layout = shells_[n].layout();
        total += layout.electrons_per_unit * weighted_sum(layout.mass, state_.shells[n].f, nullptr);
    }
    return total;
}

double Belt::next_size_s(double remaining_s) const {
    const Stepping& stepping = model_.stepping;
    if (stepping.step_s > 0) {
        const double size_s = state_.next_step_s > 0 ? state_.next_step_s : stepping.step_s;
        return remaining_s < size_s * (1 + 1e-6) ? remaining_s : size_s;
    }
    double size_s = state_.next_step_s > 0 ? state_.next_step_s : 1e-3 * remaining_s;
    if (stepping.max_step_s > 0) {
        size_s = std::min(size_s, stepping.max_step_s);
    }
    return remaining_s / std::ceil(remaining_s / size_s * (1 - 1e-9));
}

StepRecord Belt::step(double until_s) {
    const std::vector<double>& jumps = model_.drivers.jumps_s;
    const double start_s = state_.time_s;
    if (!(until_s > start_s)) {
        throw std::invalid_argument("a step must end after the simulation's time");
    }
    // A jump within rounding of either end counts as that end.
    const double slack_s = 1e-12 * until_s;
    const auto jump = std::ranges::upper_bound(jumps, start_s + slack_s);
    const bool meets_jump =
        !model_.stepping.spans_jumps && jump != jumps.end() && *jump < until_s - slack_s;
    const double end_s = meets_jump ? *jump : until_s;

    StepRecord record;
    // Without a reason to throw an attempt away, only the model's functions can fail, and they are
    // asked before any shell moves.
    has_backup_ = false;
    const fv::Bounds bounds = state_.bounds;
    if (model_.stepping.step_s == 0 ||
        model_.stepping.on_non_convergence != OnNonConvergence::carry_on) {
        back_up();
    }
    try {
        for (;;) {
            record.size_s = next_size_s(end_s - start_s);
            record.time_s = record.size_s == end_s - start_s ? end_s : start_s + record.size_s;
            const double error = attempt(record.size_s, record);
            double next_s = state_.next_step_s;
            const bool stands = judge(error, record, next_s);
            if (!stands) {
                state_ = backup_;
            }
            state_.next_step_s = next_s;
            if (stands) {
                state_.time_s = record.time_s;
                return record;
            }
        }
    } catch (...) {
        if (has_backup_) {
            state_ = backup_;
        }
        state_.bounds = bounds;
        throw;
    }
}

void Belt::back_up() {
    if (!std::exchange(has_backup_, true)) {
        backup_ = state_;
    }
}

void Belt::advance_shells(const Interval& step) {
    attempts_.assign(shells_.size(), {});
    if (!radial_ || !coupled_) {
        sample(step, nullptr);
        attempts_.front() = shells_.front().advance(step.size_s, limits(), state_.shells.front());
        return;
    }
    std::vector<RadialPart> parts = radial_->parts_of(step);
    if (parts.size() > 1) {
        back_up();
    }
    for (RadialPart& part : parts) {
        const Interval own = interval_from(step.start_s + part.from * step.size_s,
                                           (part.to - part.from) * step.size_s);
        sample(own, &part);
        coupled_->advance(own, limits(), state_.shells, attempts_);
    }
}

double Belt::attempt(double size_s, StepRecord& record) {
    advance_shells(interval_from(state_.time_s, size_s));
    double error = 0;
    record.shells.clear();
    record.fallbacks = 0;
    for (const Attempt& shell : attempts_) {
        record.shells.push_back(shell.record);
        record.fallbacks += shell.fell_back ? 1 : 0;
        error = std::max(error, shell.error);
    }
    return error;
}

bool Belt::judge(double error, StepRecord& record, double& next_s) const {
    const Stepping& stepping = model_.stepping;
    const auto failed = std::ranges::find(record.shells, false, &ShellRecord::converged);
    const bool converged = failed == record.shells.end();
    if (!converged && stepping.on_non_convergence != OnNonConvergence::carry_on) {
        if (stepping.on_non_convergence == OnNonConvergence::stop ||
            record.retried >= most_retries) {
            throw SolverError(fmt::format(
                "the step of {:.6g} s from t = {:.9g} s did not converge at L* = {:.4g}: the "
                "residual "
                "is {:.2g} after {} iterations{}. Shorten the step, or raise solver.max_iterations "
                "or "
                "solver.tolerance.",
                record.size_s, state_.time_s, grid_.l_star.centres[failed - record.shells.begin()],
                failed->residual, failed->iterations,
                record.retried > 0 ? fmt::format(" and {} retries", record.retried) : ""));
        }
        ++record.retried;
        next_s = 0.5 * record.size_s;
        return false;
    }
    if (stepping.step_s > 0) {
        next_s =
            std::min(stepping.step_s, 2 * std::max(next_s > 0 ? next_s : HUGE_VAL, record.size_s));
        return true;
    }
    const bool first_order = stepping.method == TimeMethod::backward_euler;
    const double ideal =
        0.85 * std::pow(stepping.tolerance / (error + 1e-300), first_order ? 0.5 : 1 / 3.0);
    if (error > stepping.tolerance && record.size_s > shortest_share * record.time_s &&
        record.rejected < 40) {
        ++(converged ? record.rejected : record.retried);
        next_s = record.size_s * std::max(ideal, 0.1);
        return false;
    }
    const double most_growth = record.rejected + record.retried > 0 ? 1.5 : 4;
    next_s = std::min(record.size_s * std::max(ideal, 0.5),
                      most_growth * std::max(next_s, record.size_s));
    return true;
}

Snapshot Belt::snapshot() const {
    Snapshot out{state_.time_s};
    const std::size_t energies = grid_.energy_mev.centres.size();
    const std::size_t cells = energies * grid_.pitch_angle_deg.centres.size();
    out.psd.resize(shells_.size() * cells);
    out.precipitated.resize(shells_.size() * energies);
    fv::team::share(shells_.size(), [&](std::size_t n) {
        const ShellLayout& layout = shells_[n].layout();
        const std::span<double> psd = std::span(out.psd).subspan(n * cells, cells);
        if (radial_) {
            if (!resamplers_[n]) {
                resamplers_[n].emplace(layout, grid_);
            }
            resamplers_[n]->apply(state_.shells[n].f, state_.bounds, psd);
        } else {
            copy_psd(layout, state_.shells[n].f, psd);
        }
        rebin_precipitation(layout, state_.shells[n].ledger.precipitated, grid_,
                            std::span(out.precipitated).subspan(n * energies, energies));
    });
    Budget& budget = out.budget;
    budget.content = content();
    for (const ShellState& shell : state_.shells) {
        std::ranges::transform(budget.gained, shell.ledger.gains.by_route, budget.gained.begin(),
                               std::plus{});
    }
    budget.imbalance = budget.content - state_.first_content -
                       std::accumulate(budget.gained.begin(), budget.gained.end(), 0.0);
    out.lower_bound = state_.bounds.lower;
    out.upper_bound = state_.bounds.upper;
    return out;
}

} // namespace beltsim::engine
