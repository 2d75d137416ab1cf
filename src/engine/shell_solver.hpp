#pragma once

#include "engine/shell_terms.hpp"
#include "fv/fitting.hpp"
#include "fv/single/solver.hpp"

namespace beltsim::engine {

/// One backward Euler solve on a shell: see fv::Problem.
struct Stage {
    std::span<const double> weight;
    std::span<const double> target;
};

/// The fluxes and the solves of one shell. A solve is tried in single precision where the settings
/// allow it, and what that leaves unconverged goes to fv::Solver, which is only built then.
///
/// From `begin` to the last call that follows it, the calling thread must serve no other shell.
class ShellSolver {
  public:
    /// The arguments must outlive this.
    ShellSolver(const Model& model, const ShellLayout& layout, ShellTerms& terms);

    /// Takes the terms as last sampled, for stages of about `span_s`. The fluxes are fitted to the
    /// profile, which must last until the final solve.
    void begin(const fv::Array& profile, double span_s);

    /// The same in double precision alone. These fluxes serve on any thread, until the next call.
    void begin_precisely(const fv::Array& profile);

    /// Replaces f with the paper's first guess, where the settings ask for the paper's iteration.
    void guess(const Stage& stage, fv::Array& f);

    /// The settings may differ from the model's in their tolerance, which single precision follows.
    fv::Outcome solve(const fv::SolverSettings& settings, const Stage& stage, fv::Array& f);

    /// For the result f of the last solve.
    [[nodiscard]] double outflow(const fv::Array& f, const fv::BoundaryFace& face) const {
        return single_ != nullptr
                   ? single_->outflow(face)
                   : fv::outflow(layout_.mesh, *fluxes_, model_.solver.scheme, f, face);
    }
    /// See fv::Solver::damp. It too is for the last solve.
    void damp(const Stage& stage, const fv::Array& f, fv::Array& values);

  private:
    [[nodiscard]] fv::Problem problem(const Stage& stage) const;

    const Model& model_;
    const ShellLayout& layout_;
    ShellTerms& terms_;
    bool fits_;
    double largest_mass_;
    /// The thread's solver, for as long as it converges.
    fv::single::Solver* single_ = nullptr;
    const fv::Array* profile_ = nullptr;
    std::optional<fv::Solver> solver_;
    std::optional<fv::ExponentialFit> fit_;
    std::optional<fv::Fluxes> fitted_;
    const fv::Fluxes* fluxes_ = nullptr;
};

} // namespace beltsim::engine
