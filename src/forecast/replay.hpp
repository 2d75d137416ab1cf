#pragma once

#include "course/boundary.hpp"
#include "forecast/odds.hpp"

namespace beltsim::forecast {

/// Forecasts of a run's outer side alone. It holds the shells that geostationary orbit sees, so
/// these are the whole model's forecasts there, at a thousandth of their cost.
class OrbitReplay {
  public:
    enum class Drivers { known, held, expected };
    struct Outlook {
        std::vector<Day> days;
        /// Empty unless the drivers are expected, and the model has its regressions.
        std::vector<Odds> odds;
    };

    struct Rules {
        course::BoundaryRules boundary;
        ByLead expected_kp;
        std::optional<OddsRules> odds;
        /// The satellite's.
        double longitude_deg = 0;
    };

    /// `whole` has Kp among its indices, and the observations lie on its pieces.
    OrbitReplay(course::Course whole, Rules rules,
                std::vector<geostationary::Observation> observations);

    /// The days after a time [s], with no flux from the last `outage_s` before it.
    [[nodiscard]] Outlook outlook(double issued_s, int days, Drivers drivers,
                                  double outage_s = 0) const;

    /// The run's Kp, in seconds since its start.
    [[nodiscard]] const Intervals& kp() const { return whole_.sources.indices.at("kp"); }

  private:
    [[nodiscard]] course::Sources sources_from(Issue& issue, double issued_s,
                                               Drivers drivers) const;

    course::Course whole_;
    Rules rules_;
    std::vector<geostationary::Observation> observations_;
    /// With every observation.
    geostationary::Boundary analysis_;
};

} // namespace beltsim::forecast
