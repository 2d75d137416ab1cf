#pragma once

#include "fv/rows.hpp"

#include <cmath>

/// The formulas that the kernels in double and in single precision share.
namespace beltsim::fv {

/// Stands in for zero in a divisor.
template <class Real> inline constexpr Real negligible = 1e-290;
template <> inline constexpr float negligible<float> = 1e-34F;

/// The weights of a face's one-sided fluxes, from their transverse terms G1 = |ν1| (f_K − f_M) and
/// G2 = |ν2| (f_L − f_N). Both are 1/2 where both G vanish.
template <class Real> struct FaceWeights {
    [[gnu::always_inline]] FaceWeights(Real g1, Real g2) {
        const Real inverse = 1 / (std::abs(g1) + std::abs(g2) + 2 * negligible<Real>);
        mu1 = (std::abs(g2) + negligible<Real>)*inverse;
        mu2 = (std::abs(g1) + negligible<Real>)*inverse;
        opposed = lesser(greater(g1, g2), -lesser(g1, g2)) > 0 ? Real{2} : Real{0};
    }

    Real mu1;
    Real mu2;
    /// 2 where G1 G2 < 0, and else 0: μ1 G1 − μ2 G2 = opposed · μ1 G1.
    Real opposed;
};

/// Sets B(δ) and B(−δ) of the faces from each k to k + step, with B(δ) = δ/(exp δ − 1).
///
/// An exponential has the same ratio between its values as between its slopes, while a straight
/// line has equal slopes. Of the two ratios, the one nearer to 1 is fitted.
template <class Real>
[[gnu::always_inline]] inline void
bernoulli_factors(const Real* f, const Real* unknown, const Real* closeness, std::ptrdiff_t step,
                  Real* forward, Real* backward, int begin, int end) {
    // Steeper profiles are not resolved, and fitting them in full would stop a front.
    constexpr Real steepest = 20;
    constexpr Real tiny = negligible<Real>;
    constexpr Real one = 1;
#pragma omp simd
    for (std::ptrdiff_t k = begin; k < end; ++k) {
        const Real before = (f[k] - f[k - step]) * closeness[k - step];
        const Real after = (f[k + 2 * step] - f[k + step]) * closeness[k + step];
        const Real of_values = (f[k + step] + tiny) / (f[k] + tiny);
        const Real squared = after / (before + std::copysign(tiny, before));
        const Real of_slopes = std::sqrt(squared > 0 ? squared : one);
        const Real rising = lesser(steepest, lesser(of_values, of_slopes));
        const Real falling = greater(1 / steepest, greater(of_values, of_slopes));
        const Real fitted = greater(one, rising) * lesser(one, falling);
        const Real q = unknown[k] * unknown[k + step] != 0 ? fitted : one;
        // ln(q)/(q − 1), by a rational function that is exact to sixth order in ln q.
        const Real b = (11 + q * (38 + 11 * q)) / (3 + q * (27 + q * (27 + 3 * q)));
        forward[k] = b;
        backward[k] = b * q;
    }
}

/// Scales the faces of one axis by their own factors and by those of the other axis. `fitted` may
/// be `plain`.
template <class Faces, class Factors>
[[gnu::always_inline]] inline void
scale_faces(const Faces& plain, const Factors& own, const Factors& side, std::ptrdiff_t normal,
            std::ptrdiff_t along, Faces& fitted, int begin, int end) {
    const auto *forward = own.forward.data(), *backward = own.backward.data();
    const auto *side_forward = side.forward.data(), *side_backward = side.backward.data();
    const auto *lambda1 = plain.lambda1.data(), *lambda2 = plain.lambda2.data();
    const auto *nu1 = plain.nu1.data(), *nu2 = plain.nu2.data();
    auto *new_lambda1 = fitted.lambda1.data(), *new_lambda2 = fitted.lambda2.data();
    auto *new_nu1 = fitted.nu1.data(), *new_nu2 = fitted.nu2.data();
#pragma omp simd
    for (std::ptrdiff_t k = begin; k < end; ++k) {
        const std::ptrdiff_t l = k + normal;
        const auto k_ahead = side_forward[k];
        const auto k_behind = side_backward[k - along];
        const auto l_ahead = side_forward[l];
        const auto l_behind = side_backward[l - along];
        const auto both = forward[k] * backward[k];
        new_lambda1[k] = lambda1[k] * both;
        new_lambda2[k] = lambda2[k] * both;
        new_nu1[k] = nu1[k] * backward[k] * (nu1[k] > 0 ? k_ahead : k_behind);
        new_nu2[k] = nu2[k] * forward[k] * (nu2[k] > 0 ? l_behind : l_ahead);
    }
}

} // namespace beltsim::fv
