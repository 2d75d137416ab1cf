#pragma once

#include "engine/coupling.hpp"
#include "engine/resample.hpp"

namespace beltsim::engine {

/// A model on one grid: its shells, their coupling, and the choice of steps.
class Belt {
  public:
    explicit Belt(Model model);
    Belt(const Belt&) = delete;
    Belt& operator=(const Belt&) = delete;
    ~Belt() = default;

    [[nodiscard]] const Model& model() const { return model_; }
    [[nodiscard]] const OutputGrid& grid() const { return grid_; }
    [[nodiscard]] BeltState& state() { return state_; }
    [[nodiscard]] const BeltState& state() const { return state_; }

    [[nodiscard]] double level_l() const { return level_l_; }
    /// Builds the cells anew, and starts again from the model's given state.
    void lay_out(double level_l);

    /// See Simulation::step.
    StepRecord step(double until_s);

    /// Without the error estimate and the extrapolation.
    [[nodiscard]] Snapshot snapshot() const;

    /// See Simulation.
    [[nodiscard]] std::vector<Point> cells() const;
    [[nodiscard]] std::vector<double> cell_psd() const;
    double set_cell_psd(std::span<const double> psd);

  private:
    /// Calls visit(shell's number, node) for each unknown cell.
    template <class Visit> void for_cells(const Visit& visit) const {
        for (std::size_t n = 0; n < shells_.size(); ++n) {
            for (const int k : unknown_nodes_[n]) {
                visit(n, k);
            }
        }
    }

    void widen_bounds_to_state();
    void set_initial_state();
    void make_steady();
    /// `part` is null for a lone shell.
    void sample(const Interval& step, RadialPart* part);
    [[nodiscard]] Interval interval_from(double start_s, double size_s) const;
    [[nodiscard]] Limits limits() const;
    [[nodiscard]] double content() const;
    [[nodiscard]] double next_size_s(double remaining_s) const;
    /// Advances the state, fills the record and returns the step's relative error.
    double attempt(double size_s, StepRecord& record);
    void advance_shells(const Interval& step);
    void back_up();
    /// Whether an attempt stands. Either way it sets the size of the next one.
    [[nodiscard]] bool judge(double error, StepRecord& record, double& next_s) const;

    Model model_;
    OutputGrid grid_;
    double level_l_ = 0;
    std::deque<Shell> shells_;
    std::vector<std::vector<int>> unknown_nodes_;
    std::optional<RadialTransport> radial_;
    std::optional<CoupledStep> coupled_;
    /// Each is made for the first snapshot.
    mutable std::vector<std::optional<Resampler>> resamplers_;
    BeltState state_;
    /// Only kept where an attempt can be thrown away.
    BeltState backup_;
    bool has_backup_ = false;
    std::vector<Attempt> attempts_;
};

} // namespace beltsim::engine
