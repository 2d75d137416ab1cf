#pragma once

#include "engine/interval.hpp"
#include "engine/records.hpp"
#include "fv/problem.hpp"

#include <cmath>

namespace beltsim::engine {

/// Dirichlet values at fixed points. Within a step they are linear in time, or else each stage's
/// mean where the drivers jump within it.
class BoundaryValues {
  public:
    /// Boundary::scale is asked at these values of L*, which rise.
    explicit BoundaryValues(std::vector<double> scaled_at) : knots_(std::move(scaled_at)) {}
    BoundaryValues() = default;

    /// Adds a point on a side that is not zero-flux, and returns its number.
    int add(Route side, const Point& point);

    void sample(const Model& model, const Interval& step);

    [[nodiscard]] double at(int number, double share) const {
        const auto [start, end] = values_[number];
        return is_staged_     ? values_[number].at(share)
               : start == end ? end
                              : std::lerp(start, end, share);
    }

    /// Widens the bounds to hold every value of the step.
    void widen(fv::Bounds& bounds) const;

  private:
    /// At the start and at the end of a step, or in its two stages.
    using Ends = Staged<double>;
    struct Member {
        int number;
        Point point;
        /// It lies this share of the way from one of the knots to the next.
        int knot;
        double share;
        Ends unscaled;
        /// Its place among the energies of Boundary::spectrum, in their steps.
        double level = 0;
    };
    struct Side {
        std::vector<Member> members;
        int first_knot = 0;
        int last_knot = 0;
        std::vector<double> energies_mev;
        Freshness freshness;
        fv::Bounds range;
    };

    [[nodiscard]] static Ends ends_of(const Field& field, const Point& point, const Interval& step);
    static void lay_out_spectrum(const EnergyAxis& axis, Side& side);
    void scale(const Boundary& boundary, const Interval& step, Side& side);

    std::vector<double> knots_{0};
    std::array<Side, 6> sides_;
    std::vector<Ends> values_;
    bool is_staged_ = false;
    std::vector<Ends> scales_;
    std::vector<Ends> log_spectrum_;
    /// Both ends, for each member.
    fv::Array spectrum_;
};

} // namespace beltsim::engine
