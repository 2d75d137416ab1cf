#pragma once

#include "engine/model.hpp"
#include "engine/records.hpp"

#include <memory>
#include <span>

namespace beltsim::engine {

/// The bytes that a Simulation of the model needs, roughly, without building it.
[[nodiscard]] double memory_estimate_bytes(const Model& model);

/// A model and its state. It reads and writes no files; OpenMP sets its number of threads, on
/// which no result depends.
class Simulation {
  public:
    /// Sets up the state at time zero, and evaluates every function of the model there.
    explicit Simulation(Model model);
    Simulation(Simulation&&) noexcept;
    Simulation& operator=(Simulation&&) noexcept;
    ~Simulation();

    [[nodiscard]] const OutputGrid& grid() const;
    [[nodiscard]] double time_s() const;

    /// Takes one step, which passes neither `until_s` nor, unless Stepping::spans_jumps, a jump of
    /// the drivers, and lands exactly on them. Throws SolverError where the model says to stop, and
    /// leaves the state as it was.
    StepRecord step(double until_s);

    [[nodiscard]] Snapshot snapshot() const;

    /// The centre (y, energy_mev, l_star) of every unknown cell of the main grid, shell after
    /// shell.
    [[nodiscard]] std::vector<Point> cells() const;
    /// f in those cells.
    [[nodiscard]] std::vector<double> cell_psd() const;
    /// Replaces it between two steps, widens the bounds to hold it, and returns the electrons
    /// added, which stay in Budget::imbalance. Throws std::invalid_argument, and changes nothing,
    /// unless there is a finite value that is not negative for each cell.
    double set_cell_psd(std::span<const double> psd);

    /// All that later steps depend on. After restore(save()), a Simulation of the same model gives
    /// the same bits for the same calls of step.
    [[nodiscard]] std::vector<double> save() const;
    /// Throws InputError if the state does not fit the model. A state keeps the cells that it was
    /// saved with, so those of an earlier release can change `cells`.
    void restore(std::span<const double> state);

  private:
    struct Parts;
    std::unique_ptr<Parts> parts_;
};

} // namespace beltsim::engine
