#include "fv/solver.hpp"

#include "fv/continuation.hpp"
#include "fv/pseudo_time.hpp"
#include "fv/rows.hpp"
#include "fv/safeguard.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace beltsim::fv {
namespace {

constexpr double unbounded = std::numeric_limits<double>::infinity();
/// A factorisation of more cells takes gigabytes, so it is no fallback for multigrid.
constexpr int most_nodes_for_fallback = 300000;
/// The rescue takes over from an iteration that has lasted this long, or has come to the direct
/// solver. A limit on the iterations that is no higher than this rules it out.
constexpr int long_iteration = 100;
/// The most steps in pseudo-time after a path of the continuation.
constexpr int longest_march = 200;

/// The rescue may add this many times the limit on the iterations. Small factorisations are cheap.
int rescue_allowance(const Shape& shape) { return shape.size() <= 2000 ? 30 : 10; }

/// image = f + correction, but no less than a share of f where the solution cannot be negative.
BELTSIM_KERNEL void apply_correction(const double* f, const double* correction, bool positive,
                                     double* image, int begin, int end) {
    constexpr double share = 0.1;
    const double slack = positive ? 0 : unbounded;
#pragma omp simd
    for (int k = begin; k < end; ++k) {
        const double next = f[k] + correction[k];
        const double least = share * f[k] - slack;
        image[k] = next < least ? least : next;
    }
}

BELTSIM_KERNEL void clean_guess(const double* unknown, Bounds bounds, std::span<double> f) {
    const int size = static_cast<int>(f.size());
#pragma omp simd
    for (int k = 0; k < size; ++k) {
        const double value = f[k];
        f[k] = unknown[k] != 0 ? lesser(greater(value, bounds.lower), bounds.upper) : value;
    }
}

} // namespace

/// What one call of solve works on.
struct Solver::Call {
    const Problem& problem;
    std::span<double> f;
    /// What the scheme guarantees.
    Bounds bounds;
    double floor;
    double tolerance;
    /// About the largest |f|.
    double scale;
    Outcome outcome{};
    bool relaxation_chosen = false;

    void note(double residual) {
        outcome = {outcome.iterations + 1, residual, residual < tolerance};
    }
};

Solver::Solver(const Mesh& mesh, const SolverSettings& settings)
    : mesh_(mesh), settings_(settings), system_(mesh.shape()), relaxation_(mesh.shape()),
      monotone_(mesh), rule_(mesh.shape(), settings), correction_(mesh.shape().array()),
      image_(mesh.shape().array()) {
    if (settings.accelerate && settings.scheme != Scheme::linear) {
        anderson_.emplace(mesh.shape());
        if (settings.linear_solver == LinearSolver::automatic) {
            multigrid_.emplace(mesh.shape());
        }
    }
}

DirectSolver& Solver::direct() { return direct_ ? *direct_ : direct_.emplace(mesh_.shape()); }

Outcome Solver::solve(const Problem& problem, std::span<double> f) { return resume(problem, f, 0); }

Outcome Solver::resume(const Problem& problem, std::span<double> f, int iterations) {
    Bounds bounds = bounds_of(problem, f);
    double scale = largest_magnitude(f);
    if (std::isfinite(bounds.upper)) {
        scale = greater(scale, bounds.upper);
    }
    bounds = guarantee_of(settings_.scheme, bounds);
    Call call{
        problem, f,           bounds, settings_.floor * scale + 1e-280, tolerance_of(settings_),
        scale,   {iterations}};
    if (settings_.scheme == Scheme::linear) {
        solve_monotone(call);
        return {1, 0, std::isfinite(call.outcome.residual)};
    }
    clean_guess(mesh_.unknown().data(), bounds, f);
    if (settings_.accelerate) {
        iterate_accelerated(call);
    } else {
        iterate_plainly(call);
    }
    return call.outcome;
}

void Solver::guess_from_linear_scheme(const Problem& problem, std::span<double> f) {
    assemble(problem, {Scheme::linear}, f, system_);
    if (find_correction(true, true)) {
        std::ranges::transform(f, correction_, f.begin(), std::plus{});
    }
    clean_guess(mesh_.unknown().data(), bounds_of(problem, f), f);
}

void Solver::damp(const Problem& problem, std::span<const double> f, std::span<double> values) {
    assemble(problem, {settings_.scheme, nullptr, 0, 1}, f, system_);
    for (int k = 0; k < mesh_.shape().size(); ++k) {
        system_.residual[k] = mesh_.unknown()[k] * problem.weight[k] * values[k];
    }
    if (find_correction(true, !multigrid_)) {
        std::ranges::copy(correction_, values.begin());
    }
}

void Solver::iterate_plainly(Call& call) {
    while (!call.outcome.converged && call.outcome.iterations < settings_.max_iterations) {
        solve_monotone(call);
    }
}

void Solver::iterate_accelerated(Call& call) {
    const Shape& shape = mesh_.shape();
    const bool can_factor = !multigrid_ || shape.size() <= most_nodes_for_fallback;
    const bool can_rescue = can_factor && settings_.scheme != Scheme::nltpfa &&
                            settings_.max_iterations > long_iteration;
    const bool positive = call.bounds.lower >= 0;
    Safeguard safeguard(settings_.scheme, multigrid_.has_value(), can_factor);
    anderson_->restart();
    std::ranges::copy(call.f, image_.begin());
    // The last iteration allowed is kept for a whole monotone solve.
    while (call.outcome.iterations + (can_factor ? 1 : 0) < settings_.max_iterations) {
        const bool is_stuck = safeguard.is_exhausted() || call.outcome.iterations >= long_iteration;
        if (is_stuck && can_rescue) {
            if (rescue(call)) {
                return;
            }
            break;
        }
        if (safeguard.wants_new_matrix()) {
            assemble(call.problem, safeguard.linearisation(), call.f, system_);
        } else {
            assemble_residual(call.problem, settings_.scheme, call.f, system_);
        }
        double residual = unbounded;
        if (find_correction(safeguard.wants_new_matrix(), safeguard.wants_direct_solver())) {
            for_cell_rows(shape, [&](int, int begin, int end) {
                apply_correction(call.f.data(), correction_.data(), positive, image_.data(), begin,
                                 end);
            });
            residual = rule_.measure(call.problem, system_, call.f, image_, call.floor);
        }
        call.note(residual);
        if (call.outcome.converged) {
            std::ranges::copy(image_, call.f.begin());
            if (multigrid_) {
                if (accept_sweep(call)) {
                    return;
                }
                safeguard.observe(unbounded);
                anderson_->restart();
                continue;
            }
            solve_monotone(call);
            if (call.outcome.converged || call.outcome.iterations == settings_.max_iterations) {
                return;
            }
            continue;
        }
        if (safeguard.observe(residual)) {
            anderson_->restart();
        }
        if (std::isfinite(residual)) {
            anderson_->advance(call.f, image_, call.floor, positive);
        }
    }
    if (can_factor) {
        solve_monotone(call);
    } else {
        sweep_monotone(call);
    }
}

bool Solver::rescue(Call& call) {
    int& iterations = call.outcome.iterations;
    const int limit = iterations + rescue_allowance(mesh_.shape()) * settings_.max_iterations;
    [[maybe_unused]] const FlushDenormals flush;
    const auto solves = [&](auto& method, int until) {
        if (!method.search(iterations, std::min(until, limit))) {
            return false;
        }
        std::ranges::copy(method.solution(), call.f.begin());
        call.outcome = {iterations, method.last_change(), true};
        return accept_sweep(call);
    };
    Continuation continuation(call.problem, call.f, {call.scale, call.tolerance, call.floor},
                              direct());
    while (iterations < limit) {
        if (solves(continuation, limit)) {
            return true;
        }
        Array start = continuation.last_point();
        clean_guess(mesh_.unknown().data(), call.bounds, start);
        PseudoTime march(call.problem, start, {call.bounds, call.tolerance, call.floor}, rule_,
                         direct());
        if (solves(march, iterations + longest_march)) {
            return true;
        }
    }
    return false;
}

bool Solver::accept_sweep(Call& call) {
    std::ranges::copy(call.f, image_.begin());
    sweep_monotone(call);
    if (call.outcome.converged && settings_.criterion == Criterion::cell) {
        const double moved = largest_relative_change(image_, call.f, call.floor);
        if (!(moved < most_last_change * call.tolerance)) {
            call.outcome = {call.outcome.iterations, moved, false};
        }
    }
    return call.outcome.converged;
}

bool Solver::find_correction(bool new_matrix, bool directly) {
    if (directly) {
        if (!direct().factor(system_.matrix)) {
            return false;
        }
        direct().solve(system_.residual, correction_);
        return true;
    }
    if (new_matrix) {
        multigrid_->prepare(system_.matrix);
    }
    multigrid_->cycle(system_.residual, correction_);
    return true;
}

Linearisation Solver::monotone_form(Call& call) {
    if (settings_.scheme != Scheme::r_nlmpfa) {
        return {settings_.scheme};
    }
    if (!call.relaxation_chosen) {
        relaxation_.choose(call.problem, settings_.relaxation);
        call.relaxation_chosen = true;
    }
    return {settings_.scheme, &relaxation_};
}

void Solver::solve_monotone(Call& call) {
    std::ranges::copy(call.f, image_.begin());
    // With c > 0 the factors have mixed signs, so rounding could cross a bound; with c = 0 not.
    for (const Linearisation& how : {monotone_form(call), Linearisation{settings_.scheme}}) {
        assemble(call.problem, how, call.f, system_);
        if (direct().factor(system_.matrix) &&
            monotone_.solve(system_, direct(), call.bounds, call.f)) {
            call.note(rule_.measure(call.problem, system_, image_, call.f, call.floor));
            return;
        }
    }
    sweep_monotone(call);
    call.note(unbounded);
}

void Solver::sweep_monotone(Call& call) {
    clean_guess(mesh_.unknown().data(), call.bounds, call.f);
    // Conditions A bound the solution of the whole system. Only c = 0 is sure to bound a sweep.
    for (const Linearisation& how : {monotone_form(call), Linearisation{settings_.scheme}}) {
        assemble(call.problem, how, call.f, system_);
        if (monotone_.sweep(system_, call.bounds, call.f)) {
            return;
        }
    }
    call.outcome = {call.outcome.iterations, unbounded, false};
}

} // namespace beltsim::fv
