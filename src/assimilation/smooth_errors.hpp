#pragma once

#include "assimilation/correlation.hpp"
#include "assimilation/kalman.hpp"
#include "assimilation/numbers.hpp"
#include "engine/records.hpp"

namespace beltsim::assimilation {

/// A Kalman filter for two smooth errors in ln f, each linear between a few hundred nodes. A
/// passing error is put right in the state, and so has no mean here. A lasting one is kept as an
/// offset between the model and the estimate. Vectors hold the passing one first.
class SmoothErrors {
  public:
    /// The nodes around a place, with their weights.
    struct Stencil {
        std::array<int, 8> nodes;
        std::array<double, 8> weights;

        template <class Values> [[nodiscard]] double of(const Values& values) const {
            double sum = 0;
            for (std::size_t n = 0; n < nodes.size(); ++n) {
                sum += weights[n] * values(nodes[n]);
            }
            return sum;
        }
    };

    /// Both errors together, for all the stencils that have the same nodes.
    struct Local {
        int first_node = -1;
        Eigen::Matrix<double, 8, 8> covariance;

        [[nodiscard]] double variance(const Stencil& at) const;
    };

    /// How an error is correlated, besides by its reach.
    struct Texture {
        /// Between flat and steep pitch angles.
        double between_angles;
        /// The share of the variance in the spectrum's details, with a quarter of the reach in E.
        double fine_share;
    };

    SmoothErrors(const Plan& plan, const engine::OutputGrid& grid);

    [[nodiscard]] Eigen::Index nodes() const { return offset_.size(); }
    [[nodiscard]] Stencil stencil(const Place& place) const;
    /// ln(estimate/model) on the nodes.
    [[nodiscard]] const Vector& offset() const { return offset_; }
    [[nodiscard]] Local around(const Stencil& at) const;
    [[nodiscard]] double variance(const Stencil& at) const { return around(at).variance(at); }

    /// On the nodes: the share of the lasting error's variance that no measurement has removed.
    [[nodiscard]] Vector ignorance() const;

    /// Lets a span of time pass.
    void forget(double span_s);
    /// Adds to the passing error's variance at a place, and less around it.
    void widen(const Place& place, double variance);

    /// P Hᵀ.
    [[nodiscard]] Matrix cross(std::span<const Stencil> observed) const;
    /// H times that.
    [[nodiscard]] Matrix predicted(std::span<const Stencil> observed, const Matrix& cross) const;
    /// Takes on an analysis. The caller puts the passing error right.
    void correct(const Update& update, const Matrix& cross, const Vector& weights);

    void save(std::vector<double>& state) const;
    void restore(SavedLists& saved);

  private:
    [[nodiscard]] Matrix prior(double size, const Texture& texture, const Reach& reach) const;
    [[nodiscard]] double entry(Eigen::Index i, Eigen::Index j) const {
        return covariance_(std::min(i, j), std::max(i, j));
    }

    Settings settings_;
    double held_from_l_;
    std::vector<double> shells_;
    std::vector<double> log_energies_;
    std::vector<Place> places_;
    Matrix passing_prior_;
    Matrix lasting_prior_;
    Vector offset_;
    /// Only its upper triangle is kept.
    Matrix covariance_;
};

} // namespace beltsim::assimilation
