#include "assimilation/kalman.hpp"

#include "fv/rows.hpp"

#include <Eigen/Cholesky>
#include <array>
#include <stdexcept>

namespace beltsim::assimilation {
namespace {

/// Takes W Wᵀ from the lower triangle of P, for columns of W in fours. Eigen's product would be
/// compiled for the oldest processor alone.
BELTSIM_KERNEL void subtract_square(const double* w, std::ptrdiff_t rows, std::ptrdiff_t columns,
                                    double* p) {
    for (std::ptrdiff_t j = 0; j < rows; ++j) {
        double* column = p + j * rows;
        for (std::ptrdiff_t k = 0; k < columns; k += 4) {
            const double *a = w + k * rows, *b = a + rows, *c = b + rows, *d = c + rows;
            const std::array own{a[j], b[j], c[j], d[j]};
#pragma omp simd
            for (std::ptrdiff_t i = j; i < rows; ++i) {
                column[i] -= own[0] * a[i] + own[1] * b[i] + own[2] * c[i] + own[3] * d[i];
            }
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
    Matrix turned = Matrix::Zero(whitened.cols(), (whitened.rows() + 3) / 4 * 4);
    turned.leftCols(whitened.rows()) = whitened.transpose();
    subtract_square(turned.data(), turned.rows(), turned.cols(), covariance.data());
    // Only one triangle is saved.
    covariance.triangularView<Eigen::StrictlyUpper>() = covariance.transpose();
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
