#pragma once

#include "assimilation/plan.hpp"
#include "config/run/draft.hpp"
#include "field/map.hpp"
#include "measurements/measurements.hpp"

namespace beltsim::config {

/// A view as the filter takes it, with what lies beyond the last shell carried in to it.
[[nodiscard]] std::vector<assimilation::Direction> directions_of(field::View view, double last_l);

/// Takes the points of a track to the dipole by their positions.
class TrackView {
  public:
    /// Nothing unless the run has several shells, dates and Kp, and every file has a position and
    /// what gives the local pitch angle. Otherwise it turns the positions to GEO.
    [[nodiscard]] static std::optional<TrackView> of(measurements::Measurements& measured,
                                                     Draft& draft);

    /// The observation's own L* or else the mapped one, or NaN where its drift shells are open.
    [[nodiscard]] double l_star(const assimilation::Observation& seen) const;

    std::vector<assimilation::Direction> operator()(const assimilation::Observation& seen) const;

  private:
    TrackView() = default;
    [[nodiscard]] std::optional<field::Place> place(const assimilation::Observation& seen) const;

    std::shared_ptr<const field::Map> map_;
    std::function<double(double)> kp_;
    double start_utc_s_ = 0;
    double last_l_ = 0;
};

} // namespace beltsim::config
