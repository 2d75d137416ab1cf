#pragma once

#include "engine/shell_solver.hpp"
#include "engine/state.hpp"

namespace beltsim::engine {

/// What a try at a step gave on one shell.
struct Attempt {
    ShellRecord record;
    /// The relative error of the worst cell or, with several shells, the root mean square of the
    /// cells'. It is zero unless the step is chosen by error control.
    double error = 0;
    bool fell_back = false;
};

/// The range of f that a step must keep, and the value below which errors count absolutely.
struct Limits {
    fv::Bounds bounds;
    double floor = 0;
};

/// What the other shells do to each cell: it gains supply − rate · f per second.
struct Exchange {
    fv::Array rate;
    fv::Array supply;
};

/// Diffusion in pitch angle and energy, with losses and sources, on one shell.
class Shell {
  public:
    /// The model must outlive the shell.
    Shell(const Model& model, ShellLayout layout);
    Shell(const Shell&) = delete;
    Shell& operator=(const Shell&) = delete;
    ~Shell() = default;

    [[nodiscard]] const ShellLayout& layout() const { return layout_; }
    [[nodiscard]] ShellTerms& terms() { return terms_; }

    /// The model's given state, without the sides' values.
    [[nodiscard]] ShellState initial_state(double kp) const;

    /// Advances a lone shell over the step for which the terms were last sampled.
    Attempt advance(double step_s, const Limits& limits, ShellState& state);

    /// A backward Euler solve from `start`, which ends at a share of that step. The fluxes are
    /// fitted to the guess in f. It adds the gains of a second to `rates`.
    void solve_stage(const fv::SolverSettings& settings, double span_s, double share,
                     const fv::Array& start, fv::Array& f, ShellRecord& record, Ledger& rates);

    /// Damps the stiff part of a defect, after the calling thread's last solve, which gave f.
    void damp(const fv::Array& f, fv::Array& defect);

    /// A backward Euler solve with a frozen exchange, which records no gains.
    fv::Outcome relax(double step_s, const Exchange& exchange, bool refit, fv::Array& f);

  private:
    struct Work;

    /// The calling thread's arrays, sized for this shell.
    [[nodiscard]] Work& work_space() const;
    Attempt advance_euler(double step_s, const Limits& limits, ShellState& state, Work& work);
    Attempt advance_sdirk(double step_s, const Limits& limits, ShellState& state, Work& work);
    /// A backward Euler solve from `start`, with the guess in f.
    void solve(const fv::SolverSettings& settings, double span_s, const fv::Array& start,
               fv::Array& f, ShellRecord& record, Work& work);
    void record_gains(const fv::Array& f, double span_s, Ledger& ledger) const;
    /// The largest relative value of the defect in Work::scratch.
    [[nodiscard]] double relative_size(const Limits& limits, const fv::Array& f, Work& work);

    const Model& model_;
    ShellLayout layout_;
    ShellTerms terms_;
    ShellSolver solver_;
    /// For each of the mesh's boundary faces, its side and its cell's row.
    std::vector<std::pair<Route, int>> exits_;
};

} // namespace beltsim::engine
