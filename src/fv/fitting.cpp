#include "fv/fitting.hpp"

#include "fv/formulas.hpp"

namespace beltsim::fv {
namespace {

struct Factors {
    std::span<const double> forward;
    std::span<const double> backward;
};

BELTSIM_KERNEL void find_factors(const double* f, const double* unknown, const double* closeness,
                                 int step, double* forward, double* backward, int begin, int end) {
    bernoulli_factors(f, unknown, closeness, step, forward, backward, begin, end);
}

BELTSIM_KERNEL void apply_factors(const FaceFluxes& plain, const Factors& own, const Factors& side,
                                  int normal, int along, FaceFluxes& fitted, int begin, int end) {
    scale_faces(plain, own, side, normal, along, fitted, begin, end);
}

} // namespace

ExponentialFit::ExponentialFit(const Mesh& mesh)
    : mesh_(mesh), x_{mesh.shape().array(), mesh.shape().array(1), mesh.shape().array(1)}, y_(x_) {
    const int stride = mesh.shape().stride();
    for (int k = 0; k + stride < mesh.shape().size(); ++k) {
        x_.closeness[k] = is_open(mesh, k, 1) ? 1 / mesh.distance(k, 1) : 0;
        y_.closeness[k] = is_open(mesh, k, stride) ? 1 / mesh.distance(k, stride) : 0;
    }
}

void ExponentialFit::apply(const Fluxes& plain, std::span<const double> profile, Fluxes& fitted) {
    const Shape& shape = mesh_.shape();
    const int stride = shape.stride();
    const auto factors = [&](Axis& axis, int step, int begin, int end) {
        find_factors(profile.data(), mesh_.unknown().data(), axis.closeness.data(), step,
                     axis.forward.data(), axis.backward.data(), begin, end);
    };
    for_cell_rows(shape, [&](int j, int begin, int end) {
        factors(x_, 1, begin, end - 1);
        if (j + 1 < shape.ny) {
            factors(y_, stride, begin, end);
        }
    });
    const Factors x{x_.forward, x_.backward};
    const Factors y{y_.forward, y_.backward};
    for_rows(shape, shape.ny + 1, [&](int row) {
        const int begin = shape.index(0, row - 1);
        const int end = begin + shape.nx;
        if (row > 0) {
            apply_factors(plain.x, x, y, 1, stride, fitted.x, begin - 1, end);
        }
        apply_factors(plain.y, y, x, stride, 1, fitted.y, begin, end);
    });
}

} // namespace beltsim::fv
