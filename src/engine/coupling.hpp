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
/// it keeps the particles and the bounds.
class CoupledStep {
  public:
    /// The arguments must outlive this.
    CoupledStep(const Model& model, std::deque<Shell>& shells, RadialTransport& radial);

    /// Advances the states over the step that was last sampled, and adds to the attempts.
    void advance(const Interval& step, const Limits& limits, std::vector<ShellState>& states,
                 std::vector<Attempt>& attempts);

  private:
    struct Arrays {
        /// A stage's start, before and after its radial sweep.
        fv::Array start;
        /// f at the other end of the stage from the state's.
        fv::Array other;
        /// Only where the error is estimated.
        fv::Array before;
        fv::Array defect;
    };
    /// What one call of `advance` works on.
    struct Call;

    /// Both sweeps, from `from` into Arrays::other. The thread that has solved shell n then calls
    /// after(n).
    template <class After>
    void solve_stage(Call& call, double span_s, double share, const ShellArrays& from,
                     const After& after);
    void solve_shell(Call& call, std::size_t n, double span_s, double share);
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
