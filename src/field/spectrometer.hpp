#pragma once

#include "field/view.hpp"

#include <span>

namespace beltsim::field {

/// Reads records of a result as a satellite would: the omnidirectional spectrum at its own
/// energies. ln(flux) is linear in time, L*, ln p and pitch angle; next to a zero, the flux itself
/// is.
class Spectrometer {
  public:
    /// The centres of two or more rising cells, and the grid's two ends.
    struct Axis {
        std::vector<double> centres;
        double least = 0;
        double most = 0;
    };

    struct Records {
        std::vector<double> times_s;
        Axis l_star, pitch_angle_deg, energy_mev;
        /// ln of the directional flux over those four, with the last fastest.
        std::span<const float> log_flux;
    };

    /// In cm⁻² s⁻¹ MeV⁻¹, at each of the satellite's energies.
    struct Spectra {
        /// All of it, which includes the next two.
        std::span<float> total;
        /// From beyond the last shell, where f is taken to be the same at fixed invariants.
        std::span<float> beyond_shells;
        /// The rest from beyond the grid's energies, where a falling power law goes on.
        std::span<float> beyond_energies;
    };

    /// The energies rise. Throws std::invalid_argument where the values do not fill the axes.
    Spectrometer(Records records, std::span<const double> energies_mev);

    /// Adds what a view holds at a time.
    void add(const View& view, double time_s, const Spectra& to);

  private:
    /// Leaves the spectrum of the dipole at a sight's shell and angle in the first row.
    void blend(const Sight& sight, double time_s);

    Records records_;
    /// ln pc of the grid's centres and ends, and of the satellite's energies.
    std::vector<float> log_momenta_, wanted_;
    float least_log_momentum_;
    float most_log_momentum_;
    std::vector<float> rows_;
};

} // namespace beltsim::field
