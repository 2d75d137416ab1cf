#pragma once

#include "assimilation/factors.hpp"
#include "assimilation/instrument.hpp"
#include "engine/simulation.hpp"

namespace beltsim::assimilation {

/// No spread in ln f counts as more than this. Members differ by far more where the belt is empty.
inline constexpr double largest_spread = 1.5;

/// The simulations that run beside the estimate: the members, and the model left to itself.
class Ensemble {
  public:
    /// All start from f in the cells.
    Ensemble(const engine::Model& model, const Plan& plan, const Factors& factors,
             std::span<const double> psd);

    /// Advances them one after another, since the model's functions serve one thread.
    void reach(double time_s);

    /// Over (cell, member): of ln f, scaled as by to_departures.
    [[nodiscard]] Matrix departures(double floor) const;
    /// Gives the members such departures from f.
    void centre_on(std::span<const double> psd, const Matrix& departures);
    /// Over (cell of the output grid, member).
    [[nodiscard]] Matrix log_flux(const Instrument& instrument, double floor) const;

    /// Draws f towards the free model's where it is far from that. Corrections would otherwise
    /// add up for years where nothing is measured and electrons live long.
    /// `ignorance` gives a value from 0 to 1 for each cell, and the pull goes with its fourth
    /// power.
    void tether(std::span<double> psd, const std::function<double(std::size_t)>& ignorance,
                double floor, double span_s) const;

    void save(std::vector<double>& state) const;
    /// Members that the state lacks start from the estimate's, and those it has too many are
    /// dropped.
    void restore(SavedLists& saved, std::span<const double> estimate);

  private:
    engine::Simulation free_;
    std::vector<engine::Simulation> members_;
    Eigen::Index cells_;
};

} // namespace beltsim::assimilation
