#pragma once

#include "fv/criterion.hpp"
#include "fv/direct.hpp"

namespace beltsim::fv {

/// For (R-)NLMPFA where the Continuation loses its path. Picard's iteration is a march in a
/// pseudo-time, M df/ds = the residual, with M the monotone matrix and steps of one. It leaves
/// every fold behind, but can take thousands of steps to do so. This takes linearly implicit ones,
///
///     (J + M/Δs) δ = the residual,
///
/// with the exact Jacobian J and each Δs as long as the linearisation holds. They end as Newton's.
class PseudoTime {
  public:
    struct Goal {
        Bounds bounds;
        double tolerance;
        double floor;
    };

    /// All but `f`, the first guess, must outlive this.
    PseudoTime(const Problem& problem, std::span<const double> f, Goal goal, StoppingRule& rule,
               DirectSolver& direct);

    /// Goes on until it has converged, or until `iterations`, to which it adds its factorisations,
    /// reaches `limit`.
    [[nodiscard]] bool search(int& iterations, int limit);

    [[nodiscard]] const Array& solution() const { return f_; }
    /// The rule's last value.
    [[nodiscard]] double last_change() const { return change_; }

  private:
    /// Sets the step and its end. False if the step would run against the march.
    [[nodiscard]] bool find_step();
    /// What the linearisation has missed, over the step.
    [[nodiscard]] double nonlinearity();
    [[nodiscard]] double norm(const Array& change) const;

    const Problem& problem_;
    Goal goal_;
    StoppingRule& rule_;
    DirectSolver& direct_;
    LinearSystem monotone_;
    LinearSystem newton_;
    /// 1/Δs.
    double drag_ = 1;
    double change_ = 0;
    Array f_;
    Array step_;
    Array next_;
};

} // namespace beltsim::fv
