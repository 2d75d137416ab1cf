#pragma once

#include "field/frames.hpp"
#include "field/view.hpp"

#include <optional>

namespace beltsim::field {

/// T89's level for a Kp: 0 for 0 and 0+, 1 for 1− to 1+, and so on to 6 for 6− and above.
[[nodiscard]] int t89_level(double kp);

/// A place in the centred dipole.
struct DipolePlace {
    double shell = 0;
    double latitude_deg = 0;
    /// The cosine of the magnetic longitude from noon.
    double sunward = 0;
    double tilt_deg = 0;
    /// The dipole's field on the equator at the surface [nT].
    double moment_nt = 0;
};

/// What a table holds for one place.
struct Node {
    static constexpr std::size_t angles = 6;
    /// Where each quantity starts in `values`. `closed` is 0 or 1. The rest are logarithms: of B
    /// there and of the line's least B over the dipole's, of L* over the dipole's shell, and of the
    /// image's momentum ratio. The last three have a value for each local pitch angle.
    enum Start : std::size_t {
        local_field = 0,
        least_field = 1,
        l_star = 2,
        momentum = l_star + angles,
        closed = momentum + angles,
        size = closed + angles
    };
    std::array<float, size> values{};
};

/// The field at a satellite, and the images of the particles that pass it.
class Place {
  public:
    /// How many sights stand for all directions.
    static constexpr std::size_t directions = 6;

    Place(const DipolePlace& dipole, const Node& node,
          const std::array<double, Node::angles>& sines);

    [[nodiscard]] const DipolePlace& dipole() const { return dipole_; }
    [[nodiscard]] double field_nt() const { return field_nt_; }
    /// The field here over the least on its line.
    [[nodiscard]] double b_over_beq() const;

    /// For the sine of a local pitch angle. Nothing where that drift shell is open.
    [[nodiscard]] std::optional<Sight> sight(double local_sine) const;
    /// The directions outside the loss cone whose drift shells are closed.
    [[nodiscard]] View view() const;
    /// Of a local angle or, without one, of the closed direction nearest to 90°. NaN where open.
    [[nodiscard]] double l_star(std::optional<double> local_sine) const;
    /// What an instrument sees: one local angle, or without it all directions. A finite
    /// `own_l_star`, as a mission has from a field model of its own, takes the place of l_star().
    [[nodiscard]] View seen(std::optional<double> local_sine, double own_l_star) const;

  private:
    DipolePlace dipole_;
    Node node_;
    std::array<double, Node::angles> sines_;
    double field_nt_;
};

/// IGRF with T89, from a table of what IRBEM traced. docs/orbits.md states the method.
class Map {
  public:
    /// Each axis rises, and the last one named runs fastest.
    struct Table {
        std::vector<double> years, inverse_radii, latitudes_deg, longitudes_deg;
        /// For each year.
        std::vector<double> moments_nt;
        std::vector<Vector> axes;
        /// Over the four axes above: from a place in IGRF to its like in the dipole [R_E, GEO].
        std::vector<Vector> shifts;

        std::vector<double> tilts_deg, sunwards, shells, magnetic_latitudes_deg;
        std::array<double, Node::angles> local_sines{};
        /// Over T89's levels and the four axes above.
        std::vector<Node> nodes;
    };

    /// Throws std::invalid_argument where the values do not fill the axes.
    explicit Map(Table table);

    /// See field::to_geographic.
    [[nodiscard]] Vector geographic(const Vector& vector, std::string_view frame,
                                    double utc_s) const;

    /// The place at which the dipole has IGRF's B and I, for a position in GEO [R_E].
    /// Beyond the table's years, the nearest holds.
    [[nodiscard]] DipolePlace in_dipole(const Vector& position, double utc_s) const;

    /// Nothing for a position that is not finite, under the ground or beyond the table's shells.
    [[nodiscard]] std::optional<Place> place(const Vector& position, double utc_s, double kp) const;

  private:
    [[nodiscard]] Vector axis_at(double utc_s) const;

    Table table_;
};

} // namespace beltsim::field
