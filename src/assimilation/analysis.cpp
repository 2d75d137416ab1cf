#include "assimilation/analysis.hpp"

#include "fv/team.hpp"

namespace beltsim::assimilation {
namespace {

/// The members differ in factors on the whole belt, so this share of their covariance holds at any
/// distance. Its root is the most that the factors' own covariance may keep.
constexpr double distant_share = 0.3;
constexpr double factor_share = 0.5;
/// A misfit beyond this many standard deviations shows that the variance is too small.
constexpr double surprise = 2;
/// One analysis closes three decades at most.
constexpr double largest_step = 3 * std::numbers::ln10;
/// No cell moves by more than this many times the largest misfit.
constexpr double largest_overshoot = 1.5;

} // namespace

Analysis::Analysis(const Plan& plan, std::vector<Datum> data, SmoothErrors& errors)
    : plan_(plan), data_(std::move(data)), predicted_(plan.settings.members, std::ssize(data_)),
      weights_(std::ssize(data_), 1 + plan.settings.members) {
    std::ranges::stable_sort(data_, std::greater{},
                             [](const Datum& datum) { return std::abs(datum.misfit); });
    const auto count = std::ssize(data_);
    std::vector<SmoothErrors::Stencil> stencils;
    Vector misfits(count);
    Vector variances(count);
    for (Eigen::Index n = 0; n < count; ++n) {
        const Datum& datum = data_[n];
        stencils.push_back(errors.stencil(datum.place));
        zones_.emplace_back(datum.place, plan.held_from_l);
        predicted_.col(n) = datum.departures;
        misfits[n] = std::clamp(datum.misfit, -largest_step, largest_step);
        variances[n] = datum.variance;
        // What nothing foresaw is put right where it is seen, and teaches the model little.
        const double lacking = std::pow(misfits[n] / surprise, 2) - datum.variance -
                               datum.departures.squaredNorm() - errors.variance(stencils[n]);
        if (lacking > 0) {
            errors.widen(datum.place, lacking);
        }
    }
    largest_misfit_ = misfits.cwiseAbs().maxCoeff();

    const Matrix cross = errors.cross(stencils);
    Matrix covariance = errors.predicted(stencils, cross);
    for (Eigen::Index j = 0; j < count; ++j) {
        for (Eigen::Index i = 0; i < count; ++i) {
            covariance(i, j) += localisation(data_[i].place, zones_[i], j) *
                                predicted_.col(i).dot(predicted_.col(j));
        }
    }
    const Update update(std::move(covariance), variances);
    weights_.col(0) = update.mean_weights(misfits);
    weights_.rightCols(predicted_.rows()) = update.departure_weights(predicted_.transpose());
    passing_ = Matrix(cross.topRows(errors.nodes())) * weights_;
    errors.correct(update, cross, weights_.col(0));
}

double Analysis::localisation(const Place& place, const Zone& zone, Eigen::Index datum) const {
    const double near = closeness(place, data_[datum].place, plan_.settings.reach);
    return zone.likeness(zones_[datum]) * (distant_share + (1 - distant_share) * near);
}

Matrix Analysis::of_cells(const Cells& cells, const Matrix& departures) const {
    // The blocks do not depend on the number of threads, and so neither do the sums.
    constexpr Eigen::Index block = 128;
    const Eigen::Index count = departures.rows();
    Matrix changes = Matrix::Zero(count, weights_.cols());
    fv::team::share((count + block - 1) / block, [&](std::size_t number) {
        const Eigen::Index first = static_cast<Eigen::Index>(number) * block;
        const Eigen::Index rows = std::min(block, count - first);
        if (departures.cols() > 0) {
            Matrix covariance = Matrix(departures.middleRows(first, rows)) * predicted_;
            for (Eigen::Index j = 0; j < covariance.cols(); ++j) {
                for (Eigen::Index i = 0; i < rows; ++i) {
                    covariance(i, j) *=
                        localisation(cells.places[first + i], cells.zones[first + i], j);
                }
            }
            changes.middleRows(first, rows) = Matrix(covariance * weights_);
        }
        for (Eigen::Index j = 0; j < changes.cols(); ++j) {
            for (Eigen::Index i = first; i < first + rows; ++i) {
                changes(i, j) += cells.stencils[i].of(passing_.col(j));
            }
        }
    });
    const double most = largest_overshoot * largest_misfit_;
    changes.col(0) = changes.col(0).cwiseMax(-most).cwiseMin(most);
    return changes;
}

Matrix Analysis::of_factors(const Matrix& departures) const {
    Matrix covariance = departures * predicted_;
    for (Eigen::Index n = 0; n < covariance.cols(); ++n) {
        covariance.col(n) *= factor_share * zones_[n].inner;
    }
    return covariance * weights_;
}

} // namespace beltsim::assimilation
