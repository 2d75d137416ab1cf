#pragma once

#include "engine/model.hpp"

#include <unordered_map>

namespace beltsim::engine {

/// The coordinate ξ of the angle axis: α in radians, or y.
struct AngleCoordinate {
    AngleAxis::Coordinate kind = AngleAxis::Coordinate::angle;

    [[nodiscard]] double from_degrees(double degrees) const;
    [[nodiscard]] double from_y(double y) const;
    [[nodiscard]] double degrees(double xi) const;
    [[nodiscard]] double y(double xi) const;
    [[nodiscard]] double y_slope(double xi) const;
};

/// The coordinate η of the energy axis: a power of E, ln E, or ln pc.
struct EnergyCoordinate {
    double exponent = 0;
    bool log_momentum = false;

    [[nodiscard]] double from_energy(double energy_mev) const;
    [[nodiscard]] double energy(double eta) const;
    /// dE/dη.
    [[nodiscard]] double slope(double energy_mev) const;
};

/// A point of a shell, and the derivatives of the map from (ξ, η) to it.
struct Place {
    double y = 0;
    double energy_mev = 0;
    double y_by_xi = 0;
    double energy_by_xi = 0;
    double energy_by_eta = 0;

    /// The Jacobian G of (ξ, η).
    [[nodiscard]] double jacobian() const;
};

/// The shells that give the shared grid its meaning.
struct Anchors {
    /// ξ is the pitch angle here, and so is η the momentum at 90°.
    double reference_l = 0;
    /// Each row has one energy here. On other shells it slants.
    double level_l = 0;
};

/// The map from the grid's coordinates to (y, E) on a shell. (ξ, η) depend on the first two
/// invariants alone, so radial diffusion keeps them. Away from the anchors, η must be ln pc.
class Chart {
  public:
    Chart(AngleCoordinate angle, EnergyCoordinate energy, Anchors anchors, double l_star);

    [[nodiscard]] Place place(double xi, double eta);
    [[nodiscard]] double xi_of(double y) const;
    [[nodiscard]] double eta_of(double xi, double energy_mev);

  private:
    struct Column {
        double y;
        double y_slope;
        /// ln pc − η.
        double lift;
        double lift_slope;
    };
    const Column& column(double xi);

    AngleCoordinate angle_;
    EnergyCoordinate energy_;
    Anchors anchors_;
    double l_star_;
    std::unordered_map<double, Column> columns_;
};

} // namespace beltsim::engine
