#pragma once

#include "fv/fluxes.hpp"

namespace beltsim::fv {

/// Scales λ and ν so that the fluxes are exact for the exponential that a profile follows near
/// each face. Plain differences overstate diffusion by δ²/12 where ln f changes by δ a cell, and
/// that error grows along a steep tail.
///
/// The factors are positive, so every bound of a scheme still holds. They are 1 where the profile
/// is straight or has an extremum, and at the boundaries.
class ExponentialFit {
  public:
    explicit ExponentialFit(const Mesh& mesh);

    /// `profile` is any good guess of the solution, with the fixed values, and is not negative.
    void apply(const Fluxes& plain, std::span<const double> profile, Fluxes& fitted);

  private:
    struct Axis {
        /// 1/distance between the nodes of each open face.
        Array closeness;
        /// B(δ) and B(−δ) of each face, with B(δ) = δ/(exp δ − 1) and δ = ln(f_L/f_K).
        Array forward;
        Array backward;
    };

    const Mesh& mesh_;
    Axis x_;
    Axis y_;
};

} // namespace beltsim::fv
