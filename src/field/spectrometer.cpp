#include "field/spectrometer.hpp"

#include "field/between.hpp"
#include "physics/kinematics.hpp"

#include <cmath>
#include <iterator>
#include <stdexcept>

namespace beltsim::field {
namespace {

constexpr float empty = -HUGE_VALF;
/// Beyond the outermost centre, a flux may grow tenfold at most.
constexpr float largest_rise = std::numbers::ln10_v<float>;
/// Bounds on d ln j/d ln p beyond the grid, where a side's condition may have bent the spectrum.
constexpr float steepest_below = -6;
constexpr float flattest_above = -4;

float log_momentum(double energy_mev) {
    return static_cast<float>(std::log(physics::momentum_mev(energy_mev)));
}

/// Mixes two logarithms.
class Mixer {
  public:
    explicit Mixer(double share)
        : share_(static_cast<float>(share)), log_high_(std::log(std::clamp(share_, 0.F, 1.F))),
          log_low_(std::log(std::clamp(1 - share_, 0.F, 1.F))) {}

    float operator()(float low, float high) const {
        const float alone = std::max(low + log_low_, high + log_high_);
        const float both =
            std::min(low + share_ * (high - low), std::max(low, high) + largest_rise);
        return std::min(low, high) == empty ? alone : both;
    }

    void rows(const float* low, const float* high, std::span<float> to) const {
        for (std::size_t k = 0; k < to.size(); ++k) {
            to[k] = (*this)(low[k], high[k]);
        }
    }

  private:
    float share_;
    float log_high_;
    float log_low_;
};

} // namespace

Spectrometer::Spectrometer(Records records, std::span<const double> energies_mev)
    : records_(std::move(records)), least_log_momentum_(log_momentum(records_.energy_mev.least)),
      most_log_momentum_(log_momentum(records_.energy_mev.most)),
      rows_(4 * records_.energy_mev.centres.size()) {
    std::size_t count = 1;
    for (const auto* axis : {&records_.times_s, &records_.l_star.centres,
                             &records_.pitch_angle_deg.centres, &records_.energy_mev.centres}) {
        count *= axis->size() > 1 ? axis->size() : 0;
    }
    if (count == 0 || count != records_.log_flux.size()) {
        throw std::invalid_argument("the values do not fill their axes");
    }
    std::ranges::transform(records_.energy_mev.centres, std::back_inserter(log_momenta_),
                           log_momentum);
    std::ranges::transform(energies_mev, std::back_inserter(wanted_), log_momentum);
}

void Spectrometer::blend(const Sight& sight, double time_s) {
    const std::vector<double>& angles = records_.pitch_angle_deg.centres;
    const std::size_t energies = log_momenta_.size();
    const std::size_t per_shell = angles.size() * energies;
    const std::size_t per_record = records_.l_star.centres.size() * per_shell;
    const Between time = Between(records_.times_s, time_s).held();
    const Between shell(records_.l_star.centres, std::max(sight.l_star, records_.l_star.least));
    // The distribution is symmetric about 90 degrees, and so flat there.
    const Between angle(angles, std::min(sight.pitch_angle_deg(), angles.back()));
    const float* first =
        &records_
             .log_flux[time.below * per_record + shell.below * per_shell + angle.below * energies];
    const auto row = [&](std::size_t n) {
        return std::span(rows_).subspan(n * energies, energies);
    };
    const Mixer in_time(time.share);
    for (std::size_t n = 0; n < 4; ++n) {
        const float* earlier = first + n / 2 * per_shell + n % 2 * energies;
        in_time.rows(earlier, earlier + per_record, row(n));
    }
    Mixer(shell.share).rows(row(0).data(), row(2).data(), std::span(rows_).first(2 * energies));
    Mixer(angle.share).rows(row(0).data(), row(1).data(), row(0));
}

void Spectrometer::add(const View& view, double time_s, const Spectra& to) {
    const double last_shell = records_.l_star.centres.back();
    const double least_y = std::sin(records_.pitch_angle_deg.least * physics::radians_per_degree);
    for (const Sight& real : view) {
        const Sight sight = real.l_star > last_shell ? carried(real, last_shell) : real;
        if (sight.weight == 0 || sight.image.y < least_y) {
            continue;
        }
        blend(sight, time_s);
        const auto ratio = static_cast<float>(sight.image.momentum_ratio);
        const float shift = std::log(ratio);
        const auto scale =
            static_cast<float>(4 * std::numbers::pi * sight.weight) / (ratio * ratio);
        std::size_t below = 0;
        for (std::size_t k = 0; k < wanted_.size(); ++k) {
            const float image = wanted_[k] + shift;
            while (below + 2 < log_momenta_.size() && log_momenta_[below + 1] < image) {
                ++below;
            }
            const float low = rows_[below];
            const float high = rows_[below + 1];
            const float from = log_momenta_[below];
            const float width = log_momenta_[below + 1] - from;
            const float inside = std::clamp(image, least_log_momentum_, most_log_momentum_);
            const float share = (inside - from) / width;
            if (std::min(low, high) == empty) {
                const float flux = std::exp(Mixer(share)(low, high));
                to.total[k] += image == inside ? scale * flux : 0;
                continue;
            }
            const float slope = image < inside
                                    ? std::clamp((high - low) / width, steepest_below, 0.F)
                                    : std::min((high - low) / width, flattest_above);
            const float at_edge =
                std::min(low + share * (high - low), std::max(low, high) + largest_rise);
            const float flux = scale * std::exp(at_edge + slope * (image - inside));
            to.total[k] += flux;
            if (real.l_star > records_.l_star.most) {
                to.beyond_shells[k] += flux;
            } else if (image != inside) {
                to.beyond_energies[k] += flux;
            }
        }
    }
}

} // namespace beltsim::field
