#include "assimilation/kalman.hpp"

#include "fv/rows.hpp"

#include <Eigen/Cholesky>
#include <stdexcept>

namespace beltsim::assimilation {
namespace {

constexpr int terms = 8;

/// Takes W Wᵀ from the upper triangle of two columns of P, for columns of W in eights. Eigen's
/// product would be compiled for the oldest processor alone.
BELTSIM_KERNEL void subtract_square(const Matrix& w, std::ptrdiff_t j, Matrix& p) {
    const std::ptrdiff_t rows = w.rows();
    double *left = &p(0, j), *right = left + p.rows();
    for (std::ptrdiff_t k = 0; k < w.cols(); k += terms) {
        const double* first = &w(0, k);
        const Eigen::Matrix<double, 2, terms> own = w.block<2, terms>(j, k);
#pragma omp simd
        for (std::ptrdiff_t i = 0; i < j + 2; ++i) {
            double a = left[i];
            double b = right[i];
#pragma GCC unroll 8
            for (int n = 0; n < terms; ++n) {
                a -= own(0, n) * first[n * rows + i];
                b -= own(1, n) * first[n * rows + i];
            }
            left[i] = a;
            right[i] = b;
        }
    }
}

} // namespace

Update::Update(Matrix predicted, const Vector& variances) : deviations_(variances.cwiseSqrt()) {
    predicted.diagonal() += variances;
    const Eigen::LLT<Matrix> factors(predicted);
    if (factors.info() != Eigen::Success) {
        throw std::runtime_error("the filter's covariance is not positive definite");
    }
    root_ = factors.matrixL();
}

Vector Update::mean_weights(const Vector& innovations) const {
    Matrix weights = innovations;
    root_.triangularView<Eigen::Lower>().solveInPlace(weights);
    root_.transpose().triangularView<Eigen::Upper>().solveInPlace(weights);
    return weights;
}

Matrix Update::departure_weights(const Matrix& predicted) const {
    Matrix shifted = root_;
    shifted.diagonal() += deviations_;
    Matrix weights = -predicted;
    if (weights.size() > 0) {
        shifted.triangularView<Eigen::Lower>().solveInPlace(weights);
        root_.transpose().triangularView<Eigen::Upper>().solveInPlace(weights);
    }
    return weights;
}

void Update::reduce(const Matrix& cross, Matrix& covariance) const {
    Matrix whitened = cross.transpose();
    root_.triangularView<Eigen::Lower>().solveInPlace(whitened);
    // A few more rows keep the columns from evicting each other from the cache.
    Matrix turned =
        Matrix::Zero(whitened.cols() + terms, (whitened.rows() + terms - 1) / terms * terms);
    turned.topLeftCorner(whitened.cols(), whitened.rows()) = whitened.transpose();
    share_columns(covariance.cols() / 2,
                  [&](Eigen::Index pair) { subtract_square(turned, 2 * pair, covariance); });
}

void share_columns(Eigen::Index count, const std::function<void(Eigen::Index)>& work) {
    constexpr Eigen::Index in_a_block = 16;
    fv::team::share((count + in_a_block - 1) / in_a_block, [&](std::size_t block) {
        const Eigen::Index first = static_cast<Eigen::Index>(block) * in_a_block;
        for (Eigen::Index j = first; j < std::min(count, first + in_a_block); ++j) {
            work(j);
        }
    });
}

void to_departures(Matrix& values, double largest) {
    if (values.cols() < 2) {
        return;
    }
    const Vector means = values.rowwise().mean();
    values.colwise() -= means;
    values /= std::sqrt(static_cast<double>(values.cols() - 1));
    const Vector sizes = values.rowwise().norm();
    values.array().colwise() *= largest / sizes.array().max(largest);
}

} // namespace beltsim::assimilation
