#pragma once

#include <Eigen/Core>
#include <functional>
#include <span>

namespace beltsim::assimilation {

using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;

template <class Dense> [[nodiscard]] auto numbers_of(Dense& dense) {
    return std::span(dense.data(), static_cast<std::size_t>(dense.size()));
}

/// The part of a Kalman update that lies among the observations, with S = H P Hᵀ + R = L Lᵀ.
/// Whatever has the covariance C with the predicted values moves by C times a weight from here.
class Update {
  public:
    /// `predicted` is H P Hᵀ, and `variances` the diagonal of R.
    Update(Matrix predicted, const Vector& variances);

    /// S⁻¹ d, for the mean.
    [[nodiscard]] Vector mean_weights(const Vector& innovations) const;
    /// −L⁻ᵀ (L + √R)⁻¹ Y, for the members' departures, whose predicted values are Y. This leaves
    /// them the Kalman filter's covariance with no noise added to the observations.
    [[nodiscard]] Matrix departure_weights(const Matrix& predicted) const;
    /// P −= C S⁻¹ Cᵀ, in the upper triangle of a matrix of even size.
    void reduce(const Matrix& cross, Matrix& covariance) const;

  private:
    Matrix root_;
    Vector deviations_;
};

/// Calls work(0) to work(count − 1) on all threads, in blocks.
void share_columns(Eigen::Index count, const std::function<void(Eigen::Index)>& work);

/// Takes each row's mean from it, and divides by √(columns − 1), so that X Xᵀ is the covariance.
/// A row whose standard deviation is above `largest` is scaled down to that.
void to_departures(Matrix& values, double largest);

} // namespace beltsim::assimilation
