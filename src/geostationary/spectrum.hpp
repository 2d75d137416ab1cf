#pragma once

#include <span>
#include <vector>

namespace beltsim::geostationary {

/// ln of the flux [cm⁻² s⁻¹ sr⁻¹ MeV⁻¹] at each of a SpectrumShape's energies.
using LogFlux = std::vector<double>;

/// What one channel measured.
struct Reading {
    /// For integral flux, the threshold.
    double energy_mev = 0;
    bool integral = false;
    double log_flux = 0;
    /// What to add to a spectrum to get the one that this channel sees. Empty means nothing.
    std::span<const double> offset;
};

/// The mean spectrum has a slope of about −1.6. A channel at its background would give a flat tail.
inline constexpr double usual_tail = -1.2;

/// Spectra whose logarithm is linear in u = ln E + π √(E/MeV) between a few energies. The mean
/// geostationary spectrum is nearly straight in u. Beyond the ends they go on, but never rise.
class SpectrumShape {
  public:
    /// At least two energies, rising. Above them d ln j/du is at most `flattest_tail`.
    explicit SpectrumShape(std::vector<double> energies_mev, double flattest_tail = usual_tail);

    [[nodiscard]] const std::vector<double>& energies_mev() const { return energies_mev_; }

    [[nodiscard]] double log_at(std::span<const double> spectrum, double energy_mev) const;
    /// ln of the flux above an energy [cm⁻² s⁻¹ sr⁻¹].
    [[nodiscard]] double log_above(std::span<const double> spectrum, double energy_mev) const;
    /// −d ln f/d ln p at one of the energies.
    [[nodiscard]] double steepness(std::span<const double> spectrum, std::size_t node) const;

    /// The spectrum that matches the readings and otherwise departs least and most smoothly from
    /// the prior, so that one channel corrects its neighbours too.
    [[nodiscard]] LogFlux fit(const LogFlux& prior, std::span<const Reading> readings) const;

  private:
    /// These also add the derivatives by the nodes, times `factor`, to a `gradient` that is given.
    [[nodiscard]] double log_at(std::span<const double> spectrum, double energy_mev, double factor,
                                std::span<double> gradient) const;
    [[nodiscard]] double log_above(std::span<const double> spectrum, double energy_mev,
                                   std::span<double> gradient) const;

    std::vector<double> energies_mev_;
    std::vector<double> u_;
    double flattest_tail_;
};

} // namespace beltsim::geostationary
