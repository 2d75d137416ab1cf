#include "engine/coupling.hpp"

#include "engine/sdirk.hpp"
#include "engine/stages.hpp"
#include "engine/trend.hpp"
#include "fv/team.hpp"

#include <numeric>

namespace beltsim::engine {
namespace {

constexpr double rough_tolerance = 0.2;

bool is_within(const ShellLayout& layout, const fv::Array& f, fv::Bounds bounds) {
    const fv::Bounds own = fv::bounds_of(layout.mesh, layout.mass, f, f);
    return own.lower >= bounds.lower && own.upper <= bounds.upper;
}

} // namespace

struct CoupledStep::Call {
    const Interval& step;
    /// What the scheme guarantees.
    fv::Bounds bounds;
    double floor;
    bool finds_error;
    std::vector<ShellState>& states;
    std::vector<Attempt>& attempts;
};

CoupledStep::CoupledStep(const Model& model, std::deque<Shell>& shells, RadialTransport& radial)
    : model_(model), shells_(shells), radial_(radial), excesses_(shells.size()) {
    for (const Shell& shell : shells) {
        const fv::Shape& shape = shell.layout().mesh.shape();
        arrays_.push_back({shape.array(), shape.array(), shape.array()});
        rates_.push_back({std::vector<double>(shape.ny)});
    }
}

void CoupledStep::advance(const Interval& step, const Limits& limits,
                          std::vector<ShellState>& states, std::vector<Attempt>& attempts) {
    Call call{step,         fv::guarantee_of(model_.solver.scheme, limits.bounds),
              limits.floor, model_.stepping.step_s == 0,
              states,       attempts};
    const bool is_euler = model_.stepping.method == TimeMethod::backward_euler;
    for (Arrays& own : arrays_) {
        own.made_good.precipitated.clear();
    }
    if (step.start_s == 0) {
        // Only for its holds.
        const double share = is_euler ? 1 : sdirk::gamma;
        solve_stage(call, share * step.size_s, share, arrays_of(states, &ShellState::f),
                    [](std::size_t) {});
    }
    if (is_euler) {
        advance_euler(call);
    } else {
        advance_sdirk(call);
    }
}

template <class After>
void CoupledStep::solve_stage(Call& call, double span_s, double share, const ShellArrays& from,
                              const After& after) {
    const ShellArrays pull = arrays_of(call.states, &ShellState::pull);
    const ShellArrays swept = arrays_of(arrays_, &Arrays::swept);
    for (std::size_t n = 0; n < shells_.size(); ++n) {
        // A shell that the boundary has just passed keeps hold · g, so its old holds must go.
        if (radial_.is_pinned(n, share)) {
            std::ranges::fill(*pull[n], 0);
        }
    }
    for (const bool is_strict : {false, true}) {
        for (Ledger& ledger : rates_) {
            std::ranges::fill(ledger.precipitated, 0);
            ledger.gains = {};
        }
        const Sweep sweep =
            radial_.solve({span_s, share, call.bounds, is_strict, from, pull, swept},
                          0.5 * call.step.size_s, call.states, rates_);
        rates_.back().gains = sweep.gains;
        fv::team::share(shells_.size(), [&](std::size_t n) {
            [[maybe_unused]] const fv::FlushDenormals flush;
            solve_shell(call, n, span_s, share);
            Arrays& own = arrays_[n];
            own.keeps_bounds =
                sweep.keeps_bounds || is_within(shells_[n].layout(), own.other, call.bounds);
            after(n);
        });
        if (std::ranges::all_of(arrays_, &Arrays::keeps_bounds)) {
            return;
        }
    }
}

void CoupledStep::adopt(Call& call) {
    for (std::size_t n = 0; n < shells_.size(); ++n) {
        std::swap(call.states[n].f, arrays_[n].other);
    }
}

void CoupledStep::solve_shell(Call& call, std::size_t n, double span_s, double share) {
    const fv::Array& start = arrays_[n].swept;
    fv::Array& f = arrays_[n].other;
    fv::Array& pull = call.states[n].pull;
    follow_pull(start, pull, span_s, f);
    shells_[n].terms().enter_stage(share);
    if (radial_.is_pinned(n, share)) {
        hold_shell(n, span_s, share);
    } else {
        shells_[n].solve_stage(model_.solver, span_s, share, start, f, call.attempts[n].record,
                               rates_[n]);
    }
    measure_pull(start, f, span_s, pull);
}

/// The outer side makes good whatever the shell's terms do. A solve only tells the budget what that
/// is, so one rough solve serves the step.
void CoupledStep::hold_shell(std::size_t n, double span_s, double share) {
    Arrays& own = arrays_[n];
    Ledger& losses = own.made_good;
    if (losses.precipitated.empty()) {
        fv::SolverSettings rough = model_.solver;
        if (rough.criterion == fv::Criterion::cell) {
            rough.tolerance = rough_tolerance;
        }
        losses = {std::vector<double>(rates_[n].precipitated.size())};
        ShellRecord unused;
        shells_[n].solve_stage(rough, span_s, share, own.swept, own.other, unused, losses);
        losses.gains[Route::outer_l] -=
            std::reduce(losses.gains.by_route.begin(), losses.gains.by_route.end());
    }
    own.other = own.swept;
    shells_[n].terms().set_fixed_values(share, own.other);
    rates_[n].gains.add(1, losses.gains);
    std::ranges::transform(rates_[n].precipitated, losses.precipitated,
                           rates_[n].precipitated.begin(), std::plus{});
}

void CoupledStep::damp_shell(std::size_t n) {
    if (!radial_.is_pinned(n, 1)) {
        shells_[n].damp(arrays_[n].other, arrays_[n].defect);
    }
}

void CoupledStep::advance_euler(Call& call) {
    const double step_s = call.step.size_s;
    solve_stage(call, step_s, 1, arrays_of(call.states, &ShellState::f), [&](std::size_t n) {
        const ShellState& state = call.states[n];
        Arrays& own = arrays_[n];
        if (call.finds_error) {
            own.before = state.f;
            euler_defect(own.before, state.last_rate, step_s, own.other, own.defect);
            damp_shell(n);
        }
    });
    fv::team::share(shells_.size(), [&](std::size_t n) {
        measure_rate(call.states[n].f, arrays_[n].other, step_s, call.states[n].last_rate);
    });
    adopt(call);
    book(call, step_s);
    for (std::size_t n = 0; const double defect : relative_defects(call, step_s)) {
        double& error = call.attempts[n++].error;
        error = std::max(error, defect);
    }
}

void CoupledStep::advance_sdirk(Call& call) {
    const double step_s = call.step.size_s;
    const double first_s = sdirk::gamma * step_s;
    solve_stage(call, first_s, sdirk::gamma, arrays_of(call.states, &ShellState::f),
                [&](std::size_t n) {
                    thread_local fv::Array added;
                    const fv::Array& f = call.states[n].f;
                    Arrays& own = arrays_[n];
                    added.resize(f.size());
                    start_within_bounds(f, own.other, call.bounds, own.start, added);
                    find_excess(shells_[n].layout(), added, f, own.swept, own.other, excesses_[n]);
                });
    adopt(call);
    const double weight_s = sdirk::full_weight * step_s;
    const double b = settle_excess(excesses_, weight_s, weight_s - first_s, rates_)
                         ? sdirk::full_weight
                         : start_at_one_weight(call);
    book(call, b * step_s);

    for (std::size_t n = 0; call.finds_error && n < shells_.size(); ++n) {
        arrays_[n].before = arrays_[n].other;
    }
    const double second_s = (1 - b) * step_s;
    solve_stage(call, second_s, 1, arrays_of(arrays_, &Arrays::start), [&](std::size_t n) {
        ShellState& state = call.states[n];
        Arrays& own = arrays_[n];
        if (call.finds_error) {
            sdirk_defect(own.before, state.f, own.other, own.defect);
            damp_shell(n);
        }
        measure_rate(state.f, own.other, step_s - first_s, state.last_rate);
    });
    adopt(call);
    book(call, second_s);
    for (std::size_t n = 0; const double defect : relative_defects(call, second_s)) {
        double& error = call.attempts[n++].error;
        error = std::max(error, sdirk::error_from_defect(defect, b));
    }
}

double CoupledStep::start_at_one_weight(Call& call) {
    double b = sdirk::full_weight;
    for (std::size_t n = 0; n < shells_.size(); ++n) {
        b = std::min(b, least_weight(shells_[n].layout().mesh, arrays_[n].other, call.states[n].f,
                                     call.bounds, model_.solver, call.floor));
    }
    for (std::size_t n = 0; n < shells_.size(); ++n) {
        start_second_stage(arrays_[n].other, call.states[n].f, b, call.bounds, arrays_[n].start);
        call.attempts[n].fell_back = call.attempts[n].fell_back || b < sdirk::full_weight;
    }
    return b;
}

void CoupledStep::book(Call& call, double span_s) const {
    for (std::size_t n = 0; n < rates_.size(); ++n) {
        Ledger& ledger = call.states[n].ledger;
        ledger.gains.add(span_s, rates_[n].gains);
        for (std::size_t j = 0; j < ledger.precipitated.size(); ++j) {
            ledger.precipitated[j] += span_s * rates_[n].precipitated[j];
        }
    }
}

/// Beside a side, radial and local diffusion can undo each other's work in seconds. The few cells
/// there must not set the step of the whole belt.
std::vector<double> CoupledStep::relative_defects(const Call& call, double span_s) {
    if (!call.finds_error) {
        return {};
    }
    radial_.damp(span_s, arrays_of(arrays_, &Arrays::defect));
    std::vector<double> defects(shells_.size());
    fv::team::share(shells_.size(), [&](std::size_t n) {
        const fv::Mesh& mesh = shells_[n].layout().mesh;
        const double cells =
            double(mesh.shape().nx * mesh.shape().ny) - double(mesh.holes().size());
        const Sizes sizes = relative_sizes(mesh, arrays_[n].defect, arrays_[n].before,
                                           call.states[n].f, call.floor);
        defects[n] = std::sqrt(sizes.squares / cells);
    });
    return defects;
}

} // namespace beltsim::engine
