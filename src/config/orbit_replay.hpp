#pragma once

#include "config/forecast_model.hpp"

namespace beltsim::config {

/// The flux that a run's key `geostationary` gives above an energy, as means over directions and
/// over each hour. It reads no other input. A channel that starts within 5% of that energy is
/// carried to it along the model's usual spectrum.
[[nodiscard]] std::vector<drivers::Sample>
measured_at_orbit(const std::filesystem::path& file, const std::vector<std::string>& overrides,
                  double energy_mev);

/// Forecasts of a run's outer side alone. It holds the shells that geostationary orbit sees, so
/// these are the whole model's forecasts there, at a thousandth of their cost.
class OrbitReplay {
  public:
    enum class Drivers { known, held, expected };
    struct Outlook {
        std::vector<forecast::Day> days;
        /// Empty unless the drivers are expected, and the model has its regressions.
        std::vector<Odds> odds;
    };

    /// Reads the indices and the geostationary flux, once. Throws InputError.
    OrbitReplay(const std::filesystem::path& file, const std::vector<std::string>& overrides);
    OrbitReplay(const OrbitReplay&) = delete;
    OrbitReplay& operator=(const OrbitReplay&) = delete;

    /// The days after a time [s], with no flux from the last `outage_s` before it.
    [[nodiscard]] Outlook outlook(double issued_s, int days, Drivers drivers,
                                  double outage_s = 0) const;

    /// The run's Kp, in seconds since its start.
    [[nodiscard]] const forecast::Intervals& kp() const { return whole_.indices.at("kp"); }

  private:
    [[nodiscard]] Draft drivers_from(forecast::Issue& issue, double issued_s,
                                     Drivers drivers) const;

    Node root_;
    Draft whole_;
    geostationary::Orbit orbit_;
    forecast::ByLead expected_;
    std::vector<geostationary::Observation> observations_;
    /// With every observation.
    std::optional<geostationary::Boundary> analysis_;
};

} // namespace beltsim::config
