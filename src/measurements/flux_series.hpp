#pragma once

#include "drivers/time_series.hpp"

namespace beltsim::measurements {

using namespace drivers;

struct FluxOptions : SeriesOptions {
    /// What holds beyond the file's energies. Messages call it `outside`.
    enum class Outside {
        error,
        zero,
        nearest,
        extrapolate, ///< the power law through the two nearest energies
    };
    Outside outside = Outside::error;
    /// The energies at which the run asks for flux. Channels that they do not need may have gaps.
    double energy_min_mev = 0;
    double energy_max_mev = 0;
};

/// Measured flux for a boundary: ln(flux) is linear in time, ln E and pitch angle.
class FluxSeries {
  public:
    /// The differential flux of files that read_measurements reads. Throws InputError.
    FluxSeries(const std::vector<std::filesystem::path>& paths, const Window& window,
               const FluxOptions& options);
    FluxSeries(const std::filesystem::path& path, const Window& window, const FluxOptions& options)
        : FluxSeries(std::vector{path}, window, options) {}

    /// cm⁻² s⁻¹ sr⁻¹ MeV⁻¹. Beyond the file's pitch angles the nearest holds.
    [[nodiscard]] double at(double time_s, double energy_mev, double y) const;
    /// Without pitch angles in the file, the flux is the same at all of them.
    [[nodiscard]] bool has_pitch_angles() const { return angle_deg_.size() > 1; }

    /// The times strictly inside the run at which a filled gap makes the flux jump.
    [[nodiscard]] std::vector<double> jumps() const;
    /// One series for each energy and angle in use, angle fastest.
    [[nodiscard]] const std::vector<TimeSeries>& channels() const { return channels_; }
    /// Such as "100 keV" or "1 MeV and 45 deg".
    [[nodiscard]] std::string channel_name(std::size_t channel) const;
    /// For the log: the gaps that were filled.
    [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }
    /// For the log: what was used, assumed and ignored.
    [[nodiscard]] const std::vector<std::string>& notes() const { return notes_; }

  private:
    FluxOptions::Outside outside_;
    std::vector<double> log_energy_;
    std::vector<double> angle_deg_;
    std::vector<TimeSeries> channels_;
    std::vector<std::string> warnings_;
    std::vector<std::string> notes_;
};

} // namespace beltsim::measurements
