#pragma once

#include "fv/anderson.hpp"
#include "fv/criterion.hpp"
#include "fv/monotone.hpp"
#include "fv/multigrid.hpp"

#include <optional>

namespace beltsim::fv {

struct Outcome {
    /// Linear solves: factorisations or multigrid cycles.
    int iterations = 0;
    /// The last value of the stopping criterion.
    double residual = 0;
    bool converged = false;
};

/// Solves problems on one mesh, which must outlive it. No result depends on earlier calls.
class Solver {
  public:
    Solver(const Mesh& mesh, const SolverSettings& settings);

    /// On entry f holds the fixed values and a first guess, and zeros on walls. On return it holds
    /// the last iterate, which keeps the scheme's bounds whether it converged or not.
    Outcome solve(const Problem& problem, std::span<double> f);

    /// The same after some iterations of another solver, which count towards the limit.
    Outcome resume(const Problem& problem, std::span<double> f, int iterations);

    /// Sets f to the paper's first guess: the linear scheme's solution, cleaned of its overshoots
    /// and undershoots.
    void guess_from_linear_scheme(const Problem& problem, std::span<double> f);

    /// Replaces the values e with the linearised problem's response at f to the targets e. This
    /// damps the stiff part of an error estimate, as the step itself does.
    void damp(const Problem& problem, std::span<const double> f, std::span<double> values);

  private:
    struct Call;

    void iterate_plainly(Call& call);
    void iterate_accelerated(Call& call);
    /// Tries paths of the Continuation, and a march in PseudoTime from the end of each. Returns
    /// true if it has left an accepted solution in f.
    [[nodiscard]] bool rescue(Call& call);
    void solve_monotone(Call& call);
    void sweep_monotone(Call& call);
    /// Sweeps a converged f, which stays converged unless that moves it far.
    [[nodiscard]] bool accept_sweep(Call& call);
    [[nodiscard]] bool find_correction(bool new_matrix, bool directly);
    [[nodiscard]] Linearisation monotone_form(Call& call);
    [[nodiscard]] DirectSolver& direct();

    const Mesh& mesh_;
    SolverSettings settings_;
    LinearSystem system_;
    RelaxationWeights relaxation_;
    MonotoneSolver monotone_;
    StoppingRule rule_;
    std::optional<Multigrid> multigrid_;
    std::optional<Anderson> anderson_;
    std::optional<DirectSolver> direct_;
    Array correction_;
    Array image_;
};

} // namespace beltsim::fv
