#pragma once

#include "field/view.hpp"

#include <optional>
#include <vector>

/// Geostationary orbit: what a satellite there sees of the dipole model, and the outer side that
/// its flux gives. It knows no files.
namespace beltsim::geostationary {

using field::Sight;
using field::View;
using field::within;

/// A field model's drift shells along the orbit.
class Orbit {
  public:
    struct Row {
        double longitude_deg = 0;
        double kp = 0;
        double local_time_h = 0;
        /// The share of all directions that its local pitch angle stands for.
        double weight = 0;
        /// Its L* is NaN where it is open.
        physics::DriftShell shell;
    };

    /// The rows run over even longitudes, whole Kp from zero, even local times from midnight and
    /// angles, with the last fastest. Throws std::invalid_argument otherwise.
    explicit Orbit(const std::vector<Row>& rows);

    /// All directions at a local time or, without one, at all of them. Beyond the table's Kp, and
    /// where a shell is open, the last closed one holds.
    [[nodiscard]] View view(double longitude_deg, double kp,
                            std::optional<double> local_time_h = {}) const;

    /// The least, over local time, of the mean L* of all directions.
    [[nodiscard]] double innermost_shell(double longitude_deg, double kp) const;

  private:
    double first_longitude_deg_ = 0;
    int longitudes_ = 0;
    int kps_ = 0;
    int local_times_ = 0;
    int angles_ = 0;
    std::vector<Sight> sights_;
};

} // namespace beltsim::geostationary
