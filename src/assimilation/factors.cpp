#include "assimilation/factors.hpp"

#include "physics/constants.hpp"

namespace beltsim::assimilation {
namespace {

/// One more follows the Factors: it multiplies the L* at which the waves and the seed change with
/// the plasmapause.
constexpr auto plasmapause_row = std::ssize(factor_names);
constexpr auto factor_count = plasmapause_row + 1;
/// The standard deviation of the noise in the logarithm of each.
constexpr std::array<double, factor_count> noise_sizes{0.4, 0.4, 0.5, 0.5, 0.5, 0.06, 0.08};
constexpr double noise_memory_s = physics::seconds_per_day;
/// No factor is learnt beyond ten, or a tenth.
constexpr double largest_learnt = std::numbers::ln10;

/// The output function of SplitMix64.
std::uint64_t mixed(std::uint64_t x) {
    x += 0x9e3779b97f4a7c15U;
    x = (x ^ (x >> 30U)) * 0xbf58476d1ce4e5b9U;
    x = (x ^ (x >> 27U)) * 0x94d049bb133111ebU;
    return x ^ (x >> 31U);
}

/// A normal deviate, by Box and Muller's method. It needs no state, and no library's choice.
double normal_of(std::uint64_t key) {
    const auto uniform = [](std::uint64_t bits) { return (double(bits >> 11U) + 0.5) * 0x1p-53; };
    return std::sqrt(-2 * std::log(uniform(mixed(key)))) *
           std::cos(2 * std::numbers::pi * uniform(mixed(mixed(key))));
}

} // namespace

Factors::Factors(const Settings& settings)
    : settings_(settings), patterns_(settings.members, 1 + learnt_factors),
      learnt_(Vector::Zero(learnt_factors)), noise_(Matrix::Zero(factor_count, settings.members)),
      values_(std::make_shared<Matrix>(factor_count, 1 + settings.members)) {
    patterns_.col(0) = Vector::Ones(settings.members).normalized();
    for (int n = 1; n <= learnt_factors; ++n) {
        patterns_.col(n) = draw(-1, n, n).normalized();
    }
    departures_ = settings.factors.size * patterns_.rightCols(learnt_factors).transpose();
    stir(0, 0);
    publish();
}

engine::Model Factors::applied(engine::Model model, const Plan& plan, int member) const {
    const auto scale = [&](engine::Field& field, Factor factor) {
        const auto row = static_cast<Eigen::Index>(factor);
        if (member >= 0 || row < learnt_factors) {
            field.at = [base = field.at, values = values_, row, member](const engine::Point& at) {
                return (*values)(row, member + 1) * (base ? base(at) : 1);
            };
            field.uses_time = true;
        }
    };
    const auto stretch = [&](engine::Field& field) {
        if (field && model.radial && member >= 0) {
            field.at = [base = field.at, values = values_, member,
                        least = model.radial->l_edges.front(),
                        most = model.radial->l_edges.back()](engine::Point at) {
                at.l_star =
                    std::clamp(at.l_star / (*values)(plasmapause_row, member + 1), least, most);
                return base(at);
            };
            field.uses_time = true;
        }
    };
    stretch(model.boundaries.low_energy.scale);
    for (std::size_t n = 0; n < model.diffusion.size(); ++n) {
        stretch(model.diffusion[n].scale);
        scale(model.diffusion[n].scale, plan.wave_factors.at(n));
    }
    for (const auto& [side, factor] : {std::pair{&model.boundaries.low_energy, Factor::low_energy},
                                       {&model.boundaries.outer_l, Factor::outer_l}}) {
        if (side->kind == engine::Boundary::Kind::value) {
            scale(side->scale, factor);
        }
    }
    for (std::size_t n = 0; model.radial && n < model.radial->diffusion.size(); ++n) {
        scale(model.radial->diffusion[n].rate, Factor::radial_diffusion);
    }
    if (model.radial && model.radial->last_closed_shell) {
        scale(model.radial->last_closed_shell, Factor::last_closed_shell);
    }
    return model;
}

Vector Factors::draw(long cycle, int row, Eigen::Index known) const {
    const std::uint64_t key = mixed(mixed(mixed(settings_.seed) + cycle) + row);
    Vector values(settings_.members);
    for (Eigen::Index n = 0; n < values.size(); ++n) {
        values[n] = normal_of(key + n);
    }
    for (Eigen::Index n = 0; n < known; ++n) {
        values -= patterns_.col(n).dot(values) * patterns_.col(n);
    }
    return values;
}

void Factors::stir(long cycle, double kept) {
    // What is left of the numbers has fewer degrees of freedom than the members.
    const double restored =
        (settings_.members - 1.0) / double(settings_.members - patterns_.cols());
    for (int row = 0; row < factor_count; ++row) {
        noise_.row(row) =
            kept * noise_.row(row) + noise_sizes.at(row) * std::sqrt((1 - kept * kept) * restored) *
                                         draw(cycle, row, patterns_.cols()).transpose();
    }
}

void Factors::evolve(long cycle) {
    const double kept = std::exp(-settings_.every_s / settings_.factors.memory_s);
    learnt_ *= kept;
    departures_ = kept * departures_ + (1 - kept) * settings_.factors.size *
                                           patterns_.rightCols(learnt_factors).transpose();
    stir(cycle, std::exp(-settings_.every_s / noise_memory_s));
    publish();
}

void Factors::correct(const Matrix& changes) {
    learnt_ = (learnt_ + changes.col(0)).cwiseMax(-largest_learnt).cwiseMin(largest_learnt);
    departures_ += changes.rightCols(settings_.members);
    publish();
}

void Factors::publish() {
    Matrix& values = *values_;
    for (Eigen::Index row = 0; row < factor_count; ++row) {
        const bool is_learnt = row < learnt_factors;
        values(row, 0) = is_learnt ? std::exp(learnt_[row]) : 1;
        for (Eigen::Index n = 0; n < settings_.members; ++n) {
            const double slow =
                is_learnt ? departures_(row, n) * std::sqrt(settings_.members - 1.0) : 0;
            values(row, n + 1) = values(row, 0) * std::exp(slow + noise_(row, n));
        }
    }
}

void Factors::save(std::vector<double>& state) const {
    put(numbers_of(learnt_), state);
    put(numbers_of(departures_), state);
    put(numbers_of(noise_), state);
}

void Factors::restore(SavedLists& saved) {
    saved.read_into(numbers_of(learnt_));
    if (saved.next_has(departures_.size())) {
        saved.read_into(numbers_of(departures_));
        saved.read_into(numbers_of(noise_));
    } else {
        saved.skip(2); // Those of another number of members.
    }
    publish();
}

} // namespace beltsim::assimilation
