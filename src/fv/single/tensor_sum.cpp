#include "fv/single/tensor_sum.hpp"

#include "fv/rows.hpp"

#include <cmath>

namespace beltsim::fv::single {
namespace {

struct Summand {
    const float* values;
    float weight;
};

template <int terms>
[[gnu::always_inline]] inline void add_some(const Summand* summands, bool first, Range range,
                                            float* sum) {
    std::array<Summand, terms> own{};
    std::copy_n(summands, terms, own.begin());
    const auto total = [&](int k) {
        float value = own[0].weight * own[0].values[k];
        for (int n = 1; n < terms; ++n) {
            value += own[n].weight * own[n].values[k];
        }
        return value;
    };
    if (first) {
#pragma omp simd
        for (int k = range.begin; k < range.end; ++k) {
            sum[k] = total(k);
        }
        return;
    }
#pragma omp simd
    for (int k = range.begin; k < range.end; ++k) {
        sum[k] += total(k);
    }
}

constexpr int most_summands = 4;

BELTSIM_KERNEL void add_summands(const Summand* summands, int terms, bool first, Range range,
                                 float* sum) {
    if (terms == 1) {
        add_some<1>(summands, first, range, sum);
    } else if (terms == 2) {
        add_some<2>(summands, first, range, sum);
    } else if (terms == 3) {
        add_some<3>(summands, first, range, sum);
    } else if (terms == most_summands) {
        add_some<most_summands>(summands, first, range, sum);
    } else if (first) {
        std::fill(sum + range.begin, sum + range.end, 0.0F);
    }
}

/// FaceFrame::from_face where the frame is regular.
BELTSIM_KERNEL void regular_fluxes(const float* sum, const float* own, const float* side,
                                   std::ptrdiff_t normal, std::ptrdiff_t along, int count,
                                   Range range, Faces& out) {
    float *lambda1 = out.lambda1.data(), *lambda2 = out.lambda2.data();
    float *nu1 = out.nu1.data(), *nu2 = out.nu2.data();
    const float* crosses = sum + count;
#pragma omp simd
    for (std::ptrdiff_t k = range.begin; k < range.end; ++k) {
        const float cross = crosses[k];
        const float k_ahead = side[k];
        const float k_behind = side[k - along];
        const float l_ahead = side[k + normal];
        const float l_behind = side[k + normal - along];
        lambda1[k] = lambda2[k] = sum[k] * own[k];
        nu1[k] = cross * (cross > 0 ? k_ahead : k_behind);
        nu2[k] = cross * (cross > 0 ? l_behind : l_ahead);
    }
}

} // namespace

TensorSum::TensorSum(const Mesh& mesh, std::size_t terms)
    : mesh_(mesh), lengths_(2 * count()), terms_(terms) {
    const Shape& shape = mesh.shape();
    unknown_.resize(shape);
    std::ranges::copy(mesh.unknown(), unknown_.data());
    for (const int axis : {0, 1}) {
        closeness_[axis].resize(shape);
        const int step = axis == 0 ? 1 : shape.stride();
        for (int k = 0; k + step < shape.size(); ++k) {
            const double distance = mesh.distance(k, step);
            if (mesh.node(k).kind != NodeKind::wall && mesh.node(k + step).kind != NodeKind::wall &&
                distance > 0) {
                closeness_[axis].data()[k] = static_cast<float>(1 / distance);
            }
        }
    }
    for (int j = -1; j < shape.ny; ++j) {
        for_open_faces_of_row(mesh, j, [&](const FaceFrame& face) {
            if (face.is_regular()) {
                lengths_[(face.is_across_x() ? 0 : count()) + face.node()] =
                    face.turn({1, 0, 1}).normal;
            } else {
                irregular_.push_back(face);
            }
        });
    }
}

void TensorSum::set(std::size_t term, std::span<const Tensor> x_faces,
                    std::span<const Tensor> y_faces) {
    const int n = count();
    std::vector<double> values(4 * n);
    values.reserve(values.size() + 3 * irregular_.size());
    for (int k = 0; k < mesh_.shape().size(); ++k) {
        values[k] = lengths_[k] * x_faces[k].xx;
        values[n + k] = lengths_[k] * x_faces[k].xy;
        values[2 * n + k] = lengths_[n + k] * y_faces[k].yy;
        values[3 * n + k] = lengths_[n + k] * y_faces[k].xy;
    }
    for (const FaceFrame& face : irregular_) {
        const FaceTensor d = face.turn((face.is_across_x() ? x_faces : y_faces)[face.node()]);
        values.insert(values.end(), {d.normal, d.cross, d.along});
    }
    Term& out = terms_[term];
    out.size = std::ranges::max(values);
    out.values.resize(in_whole_vectors(static_cast<int>(values.size())));
    const double factor = 1 / (out.size + 1e-300);
    std::ranges::transform(values, out.values.begin(),
                           [=](double value) { return static_cast<float>(value * factor); });
}

void TensorSum::make_fluxes(std::span<const double> scales, double unit, Plane& scratch, Faces& x,
                            Faces& y) const {
    const int n = count();
    const int total = in_whole_vectors(4 * n + 3 * static_cast<int>(irregular_.size()));
    scratch.resize(total, 0);
    float* sum = scratch.data();
    for_ranges(total, [&](Range range) {
        std::array<Summand, most_summands> summands{};
        int waiting = 0;
        bool first = true;
        for (std::size_t term = 0; term < terms_.size(); ++term) {
            if (const double weight = scales[term] * terms_[term].size / unit; weight > 0) {
                summands[waiting++] = {terms_[term].values.data(), static_cast<float>(weight)};
            }
            if (waiting == most_summands) {
                add_summands(summands.data(), waiting, first, range, sum);
                waiting = 0;
                first = false;
            }
        }
        add_summands(summands.data(), waiting, first, range, sum);
    });

    const int stride = mesh_.shape().stride();
    for_ranges(n, [&](Range range) {
        regular_fluxes(sum, closeness(0), closeness(1), 1, stride, n, range, x);
        regular_fluxes(sum + 2 * n, closeness(1), closeness(0), stride, 1, n, range, y);
    });
    const float* d = sum + 4 * n;
    for (const FaceFrame& face : irregular_) {
        const FaceCoefficients found = face.from_face({d[0], d[1], d[2]});
        d += 3;
        Faces& out = face.is_across_x() ? x : y;
        out.lambda1.data()[face.node()] = static_cast<float>(found.lambda1);
        out.lambda2.data()[face.node()] = static_cast<float>(found.lambda2);
        out.nu1.data()[face.node()] = static_cast<float>(found.nu1);
        out.nu2.data()[face.node()] = static_cast<float>(found.nu2);
    }
}

} // namespace beltsim::fv::single
