#include "fv/single/scheme.hpp"

#include "fv/formulas.hpp"

namespace beltsim::fv::single {
namespace {

template <Terms terms>
[[gnu::always_inline]] inline void walk_faces(const Faces& in, const float* f,
                                              std::ptrdiff_t normal, std::ptrdiff_t along,
                                              float frozen, Range range, FaceTerms& out) {
    const float *lambda1 = in.lambda1.data(), *lambda2 = in.lambda2.data();
    const float *nu1 = in.nu1.data(), *nu2 = in.nu2.data();
    float *flux = out.flux.data(), *t = out.t.data(), *m = out.m.data(), *n = out.n.data();
    const float newton = 1 - frozen;
#ifndef __clang__
#pragma GCC ivdep
#endif
    for (std::ptrdiff_t k = range.begin; k < range.end; ++k) {
        const std::ptrdiff_t l = k + normal;
        const float k_ahead = f[k + along], k_behind = f[k - along];
        const float l_ahead = f[l + along], l_behind = f[l - along];
        const float g1 = std::abs(nu1[k]) * (f[k] - (nu1[k] > 0 ? k_ahead : k_behind));
        const float g2 = std::abs(nu2[k]) * (f[l] - (nu2[k] > 0 ? l_behind : l_ahead));
        const auto [mu1, mu2, opposed] = FaceWeights(g1, g2);
        const float across = lambda2[k] + mu1 * (lambda1[k] - lambda2[k]);
        // Only one product and one sum wait for the division.
        const float fall = f[k] - f[l];
        flux[k] = lambda2[k] * fall + mu1 * ((lambda1[k] - lambda2[k]) * fall + opposed * g1);
        if constexpr (terms == Terms::blended) {
            // The derivatives of 2 μ1 G1 by G1 and by −G2 are 2 μ1² and 2 μ2².
            t[k] = across;
            m[k] = (frozen + newton * opposed * mu1) * mu1 * nu1[k];
            n[k] = (frozen + newton * opposed * mu2) * mu2 * nu2[k];
        } else if constexpr (terms == Terms::monotone) {
            t[k] = greater(across, 0.0F);
            m[k] = opposed * mu1 * nu1[k];
            n[k] = opposed * mu2 * nu2[k];
        }
    }
}

BELTSIM_KERNEL void linearise_axis(const Faces& in, const float* f, int normal, int along,
                                   Terms terms, float frozen, Range range, FaceTerms& out) {
    if (terms == Terms::none) {
        walk_faces<Terms::none>(in, f, normal, along, frozen, range, out);
    } else if (terms == Terms::blended) {
        walk_faces<Terms::blended>(in, f, normal, along, frozen, range, out);
    } else {
        walk_faces<Terms::monotone>(in, f, normal, along, frozen, range, out);
    }
}

[[gnu::always_inline]] inline float plus(float value) { return greater(value, 0.0F); }
[[gnu::always_inline]] inline float minus(float value) { return plus(value) - value; }

} // namespace

void linearise(const Shape& shape, const Faces& x, const Faces& y, const float* f, Terms terms,
               float frozen, Linearised& out) {
    for_ranges(in_whole_vectors(shape.size()), [&](Range range) {
        linearise_axis(x, f, 1, shape.stride(), terms, frozen, range, out.x);
        linearise_axis(y, f, shape.stride(), 1, terms, frozen, range, out.y);
    });
}

BELTSIM_KERNEL float find_residual(const Shape& shape, const Linearised& faces,
                                   const float* unknown, const float* weight, const float* target,
                                   const float* f, Range range, float* residual) {
    const float *x = faces.x.flux.data(), *y = faces.y.flux.data();
    const std::ptrdiff_t s = shape.stride();
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (std::ptrdiff_t k = range.begin; k < range.end; ++k) {
        const float outflow = (x[k] - x[k - 1]) + (y[k] - y[k - s]);
        residual[k] = unknown[k] * (weight[k] * (target[k] - f[k]) - outflow);
        sum += residual[k];
    }
    return sum;
}

BELTSIM_KERNEL void find_matrix(const Shape& shape, const Linearised& faces, const float* unknown,
                                const float* weight, Range range, Matrix& out) {
    // It holds a known cell's correction at zero on the coarse levels too.
    constexpr float known_diagonal = 1e12F;
    const float *xt = faces.x.t.data(), *xm = faces.x.m.data(), *xn = faces.x.n.data();
    const float *yt = faces.y.t.data(), *ym = faces.y.m.data(), *yn = faces.y.n.data();
    const std::ptrdiff_t s = shape.stride();
    const auto to = [&](int di, int dj) { return out[entry(di, dj)].data(); };
    float *centre = to(0, 0), *east = to(1, 0), *west = to(-1, 0);
    float *north = to(0, 1), *south = to(0, -1);
#pragma omp simd
    for (std::ptrdiff_t k = range.begin; k < range.end; ++k) {
        const float sum = weight[k] + (xt[k] + std::abs(xm[k])) +
                          (xt[k - 1] + std::abs(xn[k - 1])) + (yt[k] + std::abs(ym[k])) +
                          (yt[k - s] + std::abs(yn[k - s]));
        const float own = -unknown[k];
        centre[k] = own != 0 ? sum : known_diagonal;
        east[k] = own * unknown[k + 1] * (xt[k] + std::abs(xn[k]) + plus(ym[k]) + minus(yn[k - s]));
        west[k] = own * unknown[k - 1] *
                  (xt[k - 1] + std::abs(xm[k - 1]) + minus(ym[k]) + plus(yn[k - s]));
        north[k] =
            own * unknown[k + s] * (yt[k] + std::abs(yn[k]) + plus(xm[k]) + minus(xn[k - 1]));
        south[k] = own * unknown[k - s] *
                   (yt[k - s] + std::abs(ym[k - s]) + minus(xm[k]) + plus(xn[k - 1]));
    }
    float *north_east = to(1, 1), *north_west = to(-1, 1);
    float *south_east = to(1, -1), *south_west = to(-1, -1);
#pragma omp simd
    for (std::ptrdiff_t k = range.begin; k < range.end; ++k) {
        north_east[k] = unknown[k] * unknown[k + s + 1] * (minus(xn[k]) + minus(yn[k]));
        north_west[k] = unknown[k] * unknown[k + s - 1] * (plus(xm[k - 1]) + plus(yn[k]));
        south_east[k] = unknown[k] * unknown[k - s + 1] * (plus(xn[k]) + plus(ym[k - s]));
        south_west[k] = unknown[k] * unknown[k - s - 1] * (minus(xm[k - 1]) + minus(ym[k - s]));
    }
}

BELTSIM_KERNEL void solve_cells(const Mesh& mesh, const Linearised& faces, const double* weight,
                                double unit, const double* target, Bounds bounds, const double* f,
                                Range range, double* out) {
    const float *xt = faces.x.t.data(), *xm = faces.x.m.data(), *xn = faces.x.n.data();
    const float *yt = faces.y.t.data(), *ym = faces.y.m.data(), *yn = faces.y.n.data();
    const double* unknown = mesh.unknown().data();
    const std::ptrdiff_t s = mesh.shape().stride();
    const std::ptrdiff_t begin = std::max<std::ptrdiff_t>(range.begin, s);
    const std::ptrdiff_t end = std::min<std::ptrdiff_t>(range.end, mesh.shape().size() - s);
    const double factor = 1 / unit;
    const double lower = bounds.lower;
    const double upper = bounds.upper;
#pragma omp simd
    for (std::ptrdiff_t k = begin; k < end; ++k) {
        const double own = weight[k] * factor;
        const double east = xt[k] + plus(ym[k]) + minus(yn[k - s]);
        const double west = xt[k - 1] + minus(ym[k]) + plus(yn[k - s]);
        const double north = yt[k] + plus(xm[k]) + minus(xn[k - 1]);
        const double south = yt[k - s] + minus(xm[k]) + plus(xn[k - 1]);
        const double low = own * (target[k] - lower) + east * (f[k + 1] - lower) +
                           west * (f[k - 1] - lower) + north * (f[k + s] - lower) +
                           south * (f[k - s] - lower);
        const double high = own * (upper - target[k]) + east * (upper - f[k + 1]) +
                            west * (upper - f[k - 1]) + north * (upper - f[k + s]) +
                            south * (upper - f[k - s]);
        const double sum = own + (east + west) + (north + south) + negligible<double>;
        const double distance = lesser(low, high) / sum;
        const double value = high < low ? upper - distance : lower + distance;
        const double known = f[k];
        out[k] = unknown[k] != 0 ? value : known;
    }
}

} // namespace beltsim::fv::single
