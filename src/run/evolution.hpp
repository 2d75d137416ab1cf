#pragma once

#include "assimilation/filter.hpp"
#include "config/run/run_config.hpp"

#include <variant>

namespace beltsim::run {

/// A run's state in time: a simulation, within a filter where the run has one. The functions are
/// those of engine::Simulation.
class Evolution {
  public:
    /// Without `needs_start`, no steady initial state is searched for.
    Evolution(const config::RunConfig& config, bool needs_start);

    /// Takes on the state of the analysis that a forecast starts from. Throws InputError.
    void start_forecast(const config::RunConfig& config);

    [[nodiscard]] const engine::OutputGrid& grid() const;
    [[nodiscard]] double time_s() const;
    engine::StepRecord step(double until_s);
    [[nodiscard]] engine::Snapshot snapshot() const;
    [[nodiscard]] std::vector<double> save() const;
    void restore(std::span<const double> state);

  private:
    std::variant<engine::Simulation, assimilation::Filter> own_;
};

} // namespace beltsim::run
