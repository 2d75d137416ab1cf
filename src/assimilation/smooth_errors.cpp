#include "assimilation/smooth_errors.hpp"

#include "fv/rows.hpp"

namespace beltsim::assimilation {
namespace {

/// The nodes lie at most this share of the reach apart, unless that takes too many.
constexpr double node_spacing = 0.27;
constexpr int most_intervals = 15;
constexpr SmoothErrors::Texture passing_texture{0.9, 0.6};
constexpr SmoothErrors::Texture lasting_texture{0.6, 0.2};
/// The initial state is a guess, and wrong as a whole. That is a further passing error, with this
/// many times its size and its reach in L*.
constexpr double initial_widening = 3;
constexpr SmoothErrors::Texture initial_texture{0.9, 0};

std::vector<double> even_nodes(double from, double to, double reach) {
    const int intervals = static_cast<int>(
        std::min<double>(std::ceil((to - from) / (node_spacing * reach)), most_intervals));
    std::vector<double> nodes{from};
    for (int n = 1; n <= intervals; ++n) {
        nodes.push_back(std::lerp(from, to, double(n) / intervals));
    }
    return nodes;
}

BELTSIM_KERNEL void relax(const double* towards, double kept, std::ptrdiff_t count,
                          double* values) {
#pragma omp simd
    for (std::ptrdiff_t i = 0; i < count; ++i) {
        values[i] = towards[i] + kept * (values[i] - towards[i]);
    }
}

} // namespace

SmoothErrors::SmoothErrors(const Plan& plan, const engine::OutputGrid& grid)
    : settings_(plan.settings), held_from_l_(plan.held_from_l),
      shells_(
          even_nodes(grid.l_star.edges.front(), grid.l_star.edges.back(), settings_.reach.l_star)),
      log_energies_(even_nodes(std::log(grid.energy_mev.edges.front()),
                               std::log(grid.energy_mev.edges.back()),
                               settings_.reach.log_energy)) {
    for (const double l_star : shells_) {
        for (const double log_energy : log_energies_) {
            places_.push_back({l_star, log_energy, 0});
            places_.push_back({l_star, log_energy, 1});
        }
    }
    const auto count = std::ssize(places_);
    offset_ = Vector::Zero(count);
    passing_prior_ = prior(settings_.passing.size, passing_texture, settings_.reach);
    lasting_prior_ = prior(settings_.lasting.size, lasting_texture, settings_.reach);
    covariance_ = Matrix::Zero(2 * count, 2 * count);
    covariance_.topLeftCorner(count, count) =
        passing_prior_ +
        prior(initial_widening * settings_.passing.size, initial_texture,
              {initial_widening * settings_.reach.l_star, settings_.reach.log_energy});
    covariance_.bottomRightCorner(count, count) = lasting_prior_;
}

Matrix SmoothErrors::prior(double size, const Texture& texture, const Reach& reach) const {
    const Reach fine{reach.l_star, reach.log_energy / 4};
    std::vector<Zone> zones;
    zones.reserve(places_.size());
    for (const Place& place : places_) {
        zones.emplace_back(place, held_from_l_);
    }
    Matrix result(nodes(), nodes());
    for (Eigen::Index j = 0; j < nodes(); ++j) {
        for (Eigen::Index i = j; i < nodes(); ++i) {
            const Place& a = places_[i];
            const Place& b = places_[j];
            result(i, j) =
                size * size * zones[i].likeness(zones[j]) *
                (a.steepness == b.steepness ? 1 : texture.between_angles) *
                std::lerp(closeness(a, b, reach), closeness(a, b, fine), texture.fine_share);
            result(j, i) = result(i, j);
        }
    }
    return result;
}

SmoothErrors::Stencil SmoothErrors::stencil(const Place& place) const {
    const Bracket shell(shells_, std::clamp(place.l_star, shells_.front(), shells_.back()));
    const Bracket energy(log_energies_,
                         std::clamp(place.log_energy, log_energies_.front(), log_energies_.back()));
    Stencil result{};
    std::size_t n = 0;
    for (const auto& [i, along_l] :
         {std::pair{shell.below, 1 - shell.share}, {shell.above, shell.share}}) {
        for (const auto& [j, along_energy] :
             {std::pair{energy.below, 1 - energy.share}, {energy.above, energy.share}}) {
            for (const auto& [k, along_angle] :
                 {std::pair{0, 1 - place.steepness}, {1, place.steepness}}) {
                result.nodes[n] = 2 * (i * static_cast<int>(log_energies_.size()) + j) + k;
                result.weights[n++] = along_l * along_energy * along_angle;
            }
        }
    }
    return result;
}

SmoothErrors::Local SmoothErrors::around(const Stencil& at) const {
    const Eigen::Index k = nodes();
    Local local{.first_node = at.nodes.front()};
    for (Eigen::Index b = 0; b < local.covariance.cols(); ++b) {
        for (Eigen::Index a = 0; a < local.covariance.rows(); ++a) {
            const int i = at.nodes[a];
            const int j = at.nodes[b];
            local.covariance(a, b) = entry(i, j) + 2 * entry(i + k, j) + entry(i + k, j + k);
        }
    }
    return local;
}

double SmoothErrors::Local::variance(const Stencil& at) const {
    const Eigen::Map<const Eigen::Matrix<double, 8, 1>> weights(at.weights.data());
    return std::max(weights.dot(covariance.lazyProduct(weights)), 0.0);
}

Vector SmoothErrors::ignorance() const {
    constexpr double tiny = 1e-300;
    return (covariance_.diagonal().tail(nodes()).array() + tiny) /
           (lasting_prior_.diagonal().array() + tiny);
}

void SmoothErrors::forget(double span_s) {
    const double passing = std::exp(-span_s / settings_.passing.memory_s);
    const double lasting = std::exp(-span_s / settings_.lasting.memory_s);
    const Eigen::Index k = nodes();
    offset_ *= lasting;
    share_columns(k, [&](Eigen::Index j) {
        relax(&passing_prior_(0, j), passing * passing, j + 1, &covariance_(0, j));
        covariance_.col(k + j).head(k) *= passing * lasting;
        relax(&lasting_prior_(0, j), lasting * lasting, j + 1, &covariance_(k, k + j));
    });
}

void SmoothErrors::widen(const Place& place, double variance) {
    const Zone zone(place, held_from_l_);
    // Radial diffusion would refill a bump that is narrower in L*.
    const Reach reach{settings_.reach.l_star, settings_.reach.log_energy / 2};
    Vector bump(nodes());
    for (Eigen::Index n = 0; n < nodes(); ++n) {
        bump[n] = closeness(place, places_[n], reach) * zone.likeness({places_[n], held_from_l_});
    }
    // With a reach far below the nodes' spacing, the bump can fall between them.
    bump *= std::sqrt(variance) / std::max(stencil(place).of(bump), 0.5);
    for (Eigen::Index n = 0; n < nodes(); ++n) {
        covariance_.col(n).head(n + 1) += bump[n] * bump.head(n + 1);
    }
}

Matrix SmoothErrors::cross(std::span<const Stencil> observed) const {
    // The rows up to each node, and then those beyond: both walk down the triangle's columns.
    Matrix result = Matrix::Zero(2 * nodes(), std::ssize(observed));
    fv::team::share(observed.size(), [&](std::size_t j) {
        const Stencil& at = observed[j];
        for (std::size_t n = 0; n < at.nodes.size(); ++n) {
            for (const Eigen::Index node : {at.nodes[n] + Eigen::Index{0}, at.nodes[n] + nodes()}) {
                result.col(static_cast<Eigen::Index>(j)).head(node + 1) +=
                    at.weights[n] * covariance_.col(node).head(node + 1);
            }
        }
    });
    share_columns(result.rows(), [&](Eigen::Index i) {
        const double* column = &covariance_(0, i);
        const auto above = [&](Eigen::Index n) { return n < i ? column[n] : 0; };
        for (Eigen::Index j = 0; j < result.cols(); ++j) {
            result(i, j) += observed[j].of([&](int n) { return above(n) + above(n + nodes()); });
        }
    });
    return result;
}

Matrix SmoothErrors::predicted(std::span<const Stencil> observed, const Matrix& cross) const {
    Matrix result(cross.cols(), cross.cols());
    for (Eigen::Index j = 0; j < result.cols(); ++j) {
        for (Eigen::Index i = 0; i < result.rows(); ++i) {
            result(i, j) =
                observed[i].of([&](int n) { return cross(n, j) + cross(n + nodes(), j); });
        }
    }
    return result;
}

void SmoothErrors::correct(const Update& update, const Matrix& cross, const Vector& weights) {
    const Vector found = cross * weights;
    offset_ += found.tail(nodes());
    update.reduce(cross, covariance_);
}

void SmoothErrors::save(std::vector<double>& state) const {
    put(numbers_of(offset_), state);
    for (Eigen::Index j = 0; j < covariance_.cols(); ++j) {
        put({&covariance_(0, j), static_cast<std::size_t>(j + 1)}, state);
    }
}

void SmoothErrors::restore(SavedLists& saved) {
    if (!saved.next_has(offset_.size())) {
        // Those of another reach. The estimate holds their offset, and the errors start anew.
        saved.skip(2 * saved.next().size());
        return;
    }
    saved.read_into(numbers_of(offset_));
    for (Eigen::Index j = 0; j < covariance_.cols(); ++j) {
        saved.read_into({&covariance_(0, j), static_cast<std::size_t>(j + 1)});
    }
}

} // namespace beltsim::assimilation
