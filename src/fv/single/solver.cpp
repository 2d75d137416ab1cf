#include "fv/single/solver.hpp"

#include "fv/formulas.hpp"

namespace beltsim::fv::single {
namespace {

/// The largest f, in the solver's units. It leaves room above for stiff fluxes, and below for the
/// residuals of cells at the floor.
constexpr double top = 0x1p44;
/// What has not converged by then is left to fv::Solver.
constexpr int most_iterations = 30;
/// The share in the matrix of the scheme with μ frozen; the rest is Newton's Jacobian.
constexpr float frozen_share = 0.1F;
/// A matrix serves until a change is above this, or above the second share of the last change.
constexpr float large_change = 0.5F;
constexpr float slow_progress = 0.5F;
/// What is left to change is taken as a geometric series, whose rate is no less than this.
constexpr double least_rate = 0.1;

BELTSIM_KERNEL void narrow_range(const double* values, double factor, Range range, float* out) {
#pragma omp simd
    for (int k = range.begin; k < range.end; ++k) {
        out[k] = static_cast<float>(values[k] * factor);
    }
}

/// out = values/unit, and zeros up to a whole vector.
void narrow(std::span<const double> values, double unit, float* out) {
    for_ranges(values.size(),
               [&](Range range) { narrow_range(values.data(), 1 / unit, range, out); });
    std::fill(out + values.size(), out + in_whole_vectors(static_cast<int>(values.size())), 0.0F);
}

BELTSIM_KERNEL void widen_range(const double* unknown, const float* values, double unit,
                                Bounds bounds, const double* known, Range range, double* out) {
    const double lower = bounds.lower;
    const double upper = bounds.upper;
#pragma omp simd
    for (int k = range.begin; k < range.end; ++k) {
        const double value = lesser(greater(values[k] * unit, lower), upper);
        const double kept = known[k];
        out[k] = unknown[k] != 0 ? value : kept;
    }
}

/// Sets the unknown cells of `out` to values · unit within the bounds, and the rest to `known`.
void widen(const Mesh& mesh, const float* values, double unit, Bounds bounds, const double* known,
           double* out) {
    for_ranges(mesh.shape().size(), [&](Range range) {
        widen_range(mesh.unknown().data(), values, unit, bounds, known, range, out);
    });
}

template <class Factors>
BELTSIM_KERNEL void find_factors(const TensorSum& tensors, const float* profile, Range range,
                                 std::array<Factors, 2>& factors) {
    for (const int axis : {0, 1}) {
        bernoulli_factors(profile, tensors.unknown(), tensors.closeness(axis),
                          axis == 0 ? 1 : tensors.mesh().shape().stride(),
                          factors[axis].forward.data(), factors[axis].backward.data(), range.begin,
                          range.end);
    }
}

template <class Factors>
BELTSIM_KERNEL void fit_fluxes(const std::array<Factors, 2>& factors, int stride, Range range,
                               Faces& x, Faces& y) {
    scale_faces(x, factors[0], factors[1], 1, stride, x, range.begin, range.end);
    scale_faces(y, factors[1], factors[0], stride, 1, y, range.begin, range.end);
}

struct Change {
    float largest;
    float squares;

    Change operator+(Change other) const {
        return {greater(largest, other.largest), squares + other.squares};
    }
};

/// image = f + correction, but no less than a tenth of f.
BELTSIM_KERNEL Change correct(const float* unknown, const float* f, const float* correction,
                              float floor, Range range, float* image, float* change) {
    float largest = 0;
    float squares = 0;
#pragma omp simd reduction(max : largest) reduction(+ : squares)
    for (int k = range.begin; k < range.end; ++k) {
        const float moved = greater(0.1F * f[k], f[k] + correction[k]);
        const float next = unknown[k] != 0 ? moved : f[k];
        image[k] = next;
        change[k] = (next - f[k]) / (greater(next, f[k]) + floor);
        largest = greater(largest, std::abs(change[k]));
        squares += change[k] * change[k];
    }
    return {largest, squares};
}

/// Anderson mixing of the newest image g with two older ones, which may be g itself.
BELTSIM_KERNEL void mix(const std::array<const float*, 3>& images,
                        const std::array<const float*, 3>& changes, int count, float* f) {
    const float *r = changes[0], *r1 = changes[1], *r2 = changes[2];
    float aa = 0, ab = 0, bb = 0, ar = 0, br = 0;
#pragma omp simd reduction(+ : aa, ab, bb, ar, br)
    for (int k = 0; k < count; ++k) {
        const float a = r[k] - r1[k];
        const float b = r[k] - r2[k];
        aa += a * a;
        ab += a * b;
        bb += b * b;
        ar += a * r[k];
        br += b * r[k];
    }
    const double first = aa * 1.0001 + 1e-30;
    const double second = bb * 1.0001 + 1e-30;
    const double determinant = first * second - double{ab} * ab;
    const auto w1 = static_cast<float>((second * ar - double{ab} * br) / determinant);
    const auto w2 = static_cast<float>((first * br - double{ab} * ar) / determinant);
    const float *g = images[0], *g1 = images[1], *g2 = images[2];
#pragma omp simd
    for (int k = 0; k < count; ++k) {
        const float reach = 0.5F * g[k];
        f[k] = g[k] + greater(lesser(w1 * (g1[k] - g[k]) + w2 * (g2[k] - g[k]), reach), -reach);
    }
}

BELTSIM_KERNEL float dot(const float* a, const float* b, int count) {
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int k = 0; k < count; ++k) {
        sum += a[k] * b[k];
    }
    return sum;
}

} // namespace

bool Solver::suits(const Shape& shape, const SolverSettings& settings) {
    return (settings.scheme == Scheme::r_nlmpfa || settings.scheme == Scheme::nlmpfa) &&
           settings.accelerate && settings.linear_solver == LinearSolver::automatic &&
           settings.criterion == Criterion::cell && tolerance_of(settings) >= 1e-5 &&
           settings.floor >= 1e-30 && shape.nx >= Multigrid::least_columns;
}

void Solver::resize(const Shape& shape) {
    if (shape.nx == shape_.nx && shape.ny == shape_.ny) {
        return;
    }
    shape_ = shape;
    const auto resize = [&](auto&... planes) { (planes.resize(shape), ...); };
    for (Faces* faces : {&x_, &y_}) {
        resize(faces->lambda1, faces->lambda2, faces->nu1, faces->nu2);
    }
    for (Factors& axis : factors_) {
        resize(axis.forward, axis.backward);
    }
    for (FaceTerms* terms : {&faces_.x, &faces_.y}) {
        resize(terms->flux, terms->t, terms->m, terms->n);
    }
    for (Image& image : images_) {
        resize(image.values, image.change);
    }
    std::ranges::for_each(matrix_, resize);
    resize(weight_, target_, f_, residual_, correction_);
    held_.resize(shape.size());
}

void Solver::load(const TensorSum& tensors, std::span<const double> scales, double unit,
                  std::span<const double> profile) {
    [[maybe_unused]] const FlushDenormals flush;
    tensors_ = &tensors;
    unit_ = unit;
    matrix_weights_ = 0;
    resize(tensors.mesh().shape());
    tensors.make_fluxes(scales, unit, scratch_, x_, y_);
    if (!profile.empty()) {
        narrow(profile, largest_magnitude(profile) / top + 1e-300, f_.data());
        const int count = in_whole_vectors(shape_.size());
        for_ranges(count, [&](Range range) { find_factors(tensors, f_.data(), range, factors_); });
        for_ranges(count,
                   [&](Range range) { fit_fluxes(factors_, shape_.stride(), range, x_, y_); });
    }
}

Outcome Solver::solve(const SolverSettings& settings, std::span<const double> weight,
                      std::span<const double> target, std::span<double> f) {
    [[maybe_unused]] const FlushDenormals flush;
    const Mesh& mesh = tensors_->mesh();
    const Bounds bounds = bounds_of(mesh, weight, target, f);
    f_unit_ = std::ldexp(1 / top, std::ilogb(bounds.upper + 1e-280));
    narrow(weight, unit_, weight_.data());
    narrow(target, f_unit_, target_.data());
    narrow(f, f_unit_, f_.data());
    const double floor = settings.floor * (bounds.upper + 1e-280);
    Outcome outcome = iterate(settings, static_cast<float>(floor / f_unit_));
    if (outcome.converged) {
        linearise(shape_, x_, y_, f_.data(), Terms::monotone, 0, faces_);
        widen(mesh, f_.data(), f_unit_, bounds, f.data(), held_.data());
        for_ranges(f.size(), [&](Range range) {
            solve_cells(mesh, faces_, weight.data(), unit_, target.data(), bounds, held_.data(),
                        range, f.data());
        });
        outcome.converged =
            largest_relative_change(held_, f, floor) < most_last_change * tolerance_of(settings);
    } else if (outcome.residual < 0.1) {
        widen(mesh, f_.data(), f_unit_, bounds, f.data(), f.data());
    }
    return outcome;
}

Outcome Solver::iterate(const SolverSettings& settings, float floor) {
    const int count = in_whole_vectors(shape_.size());
    const float* unknown = tensors_->unknown();
    const double tolerance = tolerance_of(settings);
    Outcome outcome{0, HUGE_VAL, false};
    double last_change = HUGE_VAL;
    // The stages of a step mostly have the same weights, and then start with the same matrix.
    const float weights = dot(weight_.data(), unknown, count);
    bool refresh = !(std::abs(weights - matrix_weights_) < 0.01F * weights);
    while (outcome.iterations < std::min(most_iterations, settings.max_iterations / 2)) {
        linearise(shape_, x_, y_, f_.data(), refresh ? Terms::blended : Terms::none, frozen_share,
                  faces_);
        const float unaccounted = sum_ranges(count, [&](Range range) {
            if (refresh) {
                find_matrix(shape_, faces_, unknown, weight_.data(), range, matrix_);
            }
            return find_residual(shape_, faces_, unknown, weight_.data(), target_.data(), f_.data(),
                                 range, residual_.data());
        });
        if (refresh) {
            multigrid_.prepare(shape_, matrix_);
            matrix_weights_ = weights;
        }
        multigrid_.cycle(residual_.data(), correction_.data());
        const int now = outcome.iterations++;
        const auto image = [&](int age) -> Image& {
            return images_[(age > now ? now : now - age) % images_.size()];
        };
        const Change change = sum_ranges(count, [&](Range range) {
            return correct(unknown, f_.data(), correction_.data(), floor, range,
                           image(0).values.data(), image(0).change.data());
        });
        if (!std::isfinite(change.squares)) {
            return {outcome.iterations, HUGE_VAL, false};
        }
        refresh = change.largest > large_change || change.largest > slow_progress * last_change;
        const double rate = std::clamp(change.largest / last_change, least_rate, 1.0);
        const double left = now == 0 ? 1 : std::min(1.0, rate / (1.001 - rate));
        last_change = change.largest;
        outcome.residual = left * change.largest;
        if (outcome.residual < tolerance) {
            outcome.residual += std::abs(unaccounted) / turnover();
            outcome.converged = outcome.residual < tolerance;
        }
        if (outcome.converged) {
            std::swap(f_, image(0).values);
            break;
        }
        if (now == 0) {
            std::copy_n(image(0).values.data(), count, f_.data());
        } else {
            mix({image(0).values.data(), image(1).values.data(), image(2).values.data()},
                {image(0).change.data(), image(1).change.data(), image(2).change.data()}, count,
                f_.data());
        }
    }
    return outcome;
}

double Solver::turnover() const {
    double sum = dot(weight_.data(), target_.data(), in_whole_vectors(shape_.size()));
    for (const BoundaryFace& face : tensors_->mesh().boundary_faces()) {
        const Faces& faces = std::abs(face.node - face.cell) == 1 ? x_ : y_;
        sum += faces.lambda1.data()[std::min(face.node, face.cell)] * f_.data()[face.node];
    }
    return sum + negligible<float>;
}

void Solver::damp(std::span<double> values) {
    [[maybe_unused]] const FlushDenormals flush;
    float* rhs = residual_.data();
    narrow(values, f_unit_, rhs);
    for (std::size_t k = 0; k < values.size(); ++k) {
        rhs[k] *= tensors_->unknown()[k] * weight_.data()[k];
    }
    multigrid_.cycle(rhs, correction_.data());
    widen(tensors_->mesh(), correction_.data(), f_unit_, {-HUGE_VAL, HUGE_VAL}, values.data(),
          values.data());
}

} // namespace beltsim::fv::single
