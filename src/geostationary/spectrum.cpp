#include "geostationary/spectrum.hpp"

#include "physics/kinematics.hpp"

#include <Eigen/Cholesky>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <tuple>

namespace beltsim::geostationary {
namespace {

constexpr double flattest_head = 0;
/// Standard deviations of ln j, and the distance in ln E over which the prior's errors agree.
constexpr double prior_error = 1;
constexpr double reading_error = 0.08;
constexpr double correlation_length = 1.5;

double straightened(double energy_mev) {
    return std::log(energy_mev) + std::numbers::pi * std::sqrt(energy_mev);
}

} // namespace

SpectrumShape::SpectrumShape(std::vector<double> energies_mev, double flattest_tail)
    : energies_mev_(std::move(energies_mev)), u_(energies_mev_.size()),
      flattest_tail_(flattest_tail) {
    std::ranges::transform(energies_mev_, u_.begin(), straightened);
}

double SpectrumShape::log_at(std::span<const double> spectrum, double energy_mev, double factor,
                             std::span<double> gradient) const {
    const double u = straightened(energy_mev);
    const std::size_t above = std::upper_bound(u_.begin() + 1, u_.end() - 1, u) - u_.begin();
    const std::size_t below = above - 1;
    const double slope = (spectrum[above] - spectrum[below]) / (u_[above] - u_[below]);
    double share = (u - u_[below]) / (u_[above] - u_[below]);
    double beyond = 0;
    if (share > 1 && slope > flattest_tail_) {
        share = 1;
        beyond = flattest_tail_ * (u - u_[above]);
    } else if (share < 0 && slope > flattest_head) {
        share = 0;
    }
    if (!gradient.empty()) {
        gradient[below] += factor * (1 - share);
        gradient[above] += factor * share;
    }
    return spectrum[below] + share * (spectrum[above] - spectrum[below]) + beyond;
}

double SpectrumShape::log_at(std::span<const double> spectrum, double energy_mev) const {
    return log_at(spectrum, energy_mev, 0, {});
}

double SpectrumShape::log_above(std::span<const double> spectrum, double energy_mev,
                                std::span<double> gradient) const {
    // Simpson's rule in ln E, until the tail adds nothing.
    constexpr double width = 0.1;
    double total = 0;
    for (int n = 0; n < 200; ++n) {
        const double energy = energy_mev * std::exp(n * width);
        const double weight = width / 3 * (n == 0 ? 1 : 2 + 2 * (n % 2));
        const double part = weight * energy * std::exp(log_at(spectrum, energy));
        if (!gradient.empty()) {
            std::ignore = log_at(spectrum, energy, part, gradient);
        }
        total += part;
        if (part < 1e-4 * total && energy > energies_mev_.back()) {
            break;
        }
    }
    for (double& each : gradient) {
        each /= total;
    }
    return std::log(total);
}

double SpectrumShape::log_above(std::span<const double> spectrum, double energy_mev) const {
    return log_above(spectrum, energy_mev, {});
}

double SpectrumShape::steepness(std::span<const double> spectrum, std::size_t node) const {
    const std::size_t below = std::max<std::size_t>(node, 1) - 1;
    const std::size_t above = std::min(node + 1, u_.size() - 1);
    const double energy = energies_mev_[node];
    const double u_by_log_p = (1 + 0.5 * std::numbers::pi * std::sqrt(energy)) *
                              physics::momentum_mev(energy) * physics::speed_over_c(energy) /
                              energy;
    return 2 - (spectrum[above] - spectrum[below]) / (u_[above] - u_[below]) * u_by_log_p;
}

LogFlux SpectrumShape::fit(const LogFlux& prior, std::span<const Reading> readings) const {
    const auto nodes = std::ssize(prior);
    const auto count = std::ssize(readings);
    Eigen::MatrixXd covariance(nodes, nodes);
    for (Eigen::Index i = 0; i < nodes; ++i) {
        for (Eigen::Index j = 0; j < nodes; ++j) {
            const double distance = std::abs(std::log(energies_mev_[i] / energies_mev_[j]));
            covariance(i, j) = prior_error * prior_error * std::exp(-distance / correlation_length);
        }
    }
    // Gauss and Newton's iteration, which ends at once where no reading is integral.
    Eigen::VectorXd change = Eigen::VectorXd::Zero(nodes);
    Eigen::MatrixXd gradients(nodes, count);
    Eigen::VectorXd misfit(count);
    LogFlux seen = prior;
    for (int iteration = 0; iteration < 10; ++iteration) {
        gradients.setZero();
        for (Eigen::Index n = 0; n < count; ++n) {
            const Reading& reading = readings[n];
            for (Eigen::Index k = 0; k < nodes; ++k) {
                seen[k] = prior[k] + change[k] + (reading.offset.empty() ? 0 : reading.offset[k]);
            }
            const std::span gradient(&gradients(0, n), nodes);
            misfit[n] = reading.log_flux - (reading.integral
                                                ? log_above(seen, reading.energy_mev, gradient)
                                                : log_at(seen, reading.energy_mev, 1, gradient));
        }
        const Eigen::MatrixXd spread = covariance.lazyProduct(gradients);
        Eigen::MatrixXd expected = gradients.transpose().lazyProduct(spread);
        expected.diagonal().array() += reading_error * reading_error;
        misfit += gradients.transpose().lazyProduct(change);
        const Eigen::VectorXd next = spread.lazyProduct(expected.llt().solve(misfit));
        const double moved = (next - change).cwiseAbs().maxCoeff();
        change = next;
        if (moved < 0.02) {
            break;
        }
    }
    for (Eigen::Index k = 0; k < nodes; ++k) {
        seen[k] = prior[k] + change[k];
    }
    return seen;
}

} // namespace beltsim::geostationary
