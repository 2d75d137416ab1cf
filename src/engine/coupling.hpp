#pragma once

#include "engine/excess.hpp"
#include "engine/radial.hpp"

namespace beltsim::engine {

/// A step of several shells. Each stage is one backward Euler solve of the radial terms R and the
/// shells' own terms A together, in two sweeps:
///
///     hold · g − τ R g = start,        f − τ A f = hold · g.
///
/// The holds are those of the stage before: see engine/hold.hpp. With the right ones f = g, and it
/// is the whole solve, so a balance of fast transport and fast loss is kept at any step. With any,
/// it keeps the particles. It keeps the bounds if hold · g does; where neither that nor f does, the
/// stage is taken again with holds of 1 on the lines at fault.
class CoupledStep {
  public:
    /// The arguments must outlive this.
    CoupledStep(const Model& model, std::deque<Shell>& shells, RadialTransport& radial);

    /// Advances the states over the step that was last sampled, and adds to the attempts.
    void advance(const Interval& step, const Limits& limits, std::vector<ShellState>& states,
                 std::vector<Attempt>& attempts);

  private:
    struct Arrays {
        /// The second stage's start.
        fv::Array start;
        /// hold · g.
        fv::Array swept;
        /// A stage's result, until it changes places with the state's f.
        fv::Array other;
        bool keeps_bounds = true;
        /// Beyond the outer side: the gains of a second in this step, or no rows before a solve.
        Ledger made_good;
        /// Only where the error is estimated.
        fv::Array before;
        fv::Array defect;
    };
    /// What one call of `advance` works on.
    struct Call;

    /// Both sweeps, from `from` into Arrays::other. The thread that has solved shell n then calls
    /// after(n), which must leave its own inputs alone, since the stage can be taken again.
    template <class After>
    void solve_stage(Call& call, double span_s, double share, const ShellArrays& from,
                     const After& after);
    void solve_shell(Call& call, std::size_t n, double span_s, double share);
    void hold_shell(std::size_t n, double span_s, double share);
    /// Damps the stiff part of the shell's defect, after its last stage.
    void damp_shell(std::size_t n);
    /// Makes the stage's results the states.
    void adopt(Call& call);
    void advance_euler(Call& call);
    void advance_sdirk(Call& call);
    /// Sets the second stage's start with one weight for the whole belt, and returns it.
    double start_at_one_weight(Call& call);
    /// Books the stage's gains for so long a time.
    void book(Call& call, double span_s) const;
    /// For each shell, the root mean square of the relative defects.
    [[nodiscard]] std::vector<double> relative_defects(const Call& call, double span_s);

    const Model& model_;
    std::deque<Shell>& shells_;
    RadialTransport& radial_;
    std::vector<Arrays> arrays_;
    /// The gains of a second in the last stage. The outermost shell has the radial ones too.
    std::vector<Ledger> rates_;
    std::vector<Excess> excesses_;
};

} // namespace beltsim::engine
