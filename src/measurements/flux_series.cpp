#include "measurements/flux_series.hpp"

#include "core/error.hpp"
#include "drivers/time_columns.hpp"
#include "io/text/strings.hpp"
#include "measurements/measurements.hpp"
#include "physics/constants.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <utility>

namespace beltsim::measurements {
namespace {

/// By energy [MeV] and pitch angle [deg].
using Channels = std::map<std::pair<double, double>, std::vector<Sample>>;

/// In ln E: an energy this close to the file's last one is covered.
constexpr double energy_slack = 1e-6;

/// Takes out the channels of integral flux, and notes what else a boundary has no use for.
void keep_differential(MeasuredTable& table, std::vector<std::string>& notes) {
    std::vector<std::string> integral;
    std::erase_if(table.channels, [&](const Channel& channel) {
        if (channel.integral) {
            integral.push_back(text::quote(channel.name));
        } else if (channel.directions == Directions::omnidirectional) {
            throw InputError(fmt::format("{}: {} is not a differential flux per steradian, such as "
                                         "one in cm^-2 s^-1 sr^-1 keV^-1.",
                                         table.name, text::quote(channel.name)));
        }
        return channel.integral;
    });
    if (table.channels.empty()) {
        throw InputError(table.name + ": has only integral flux. A series needs differential flux, "
                                      "with a heading such as \"100 keV\".");
    }
    if (!integral.empty()) {
        notes.push_back(fmt::format("{}: a series ignores the integral flux in {}.", table.name,
                                    text::list(integral)));
    }
    if (table.l_star.given() || table.channels[0].l_star.given()) {
        notes.push_back(table.name + ": a series ignores L*: all its flux holds at the boundary.");
    }
    if (table.channels[0].directions == Directions::mean) {
        notes.push_back(table.name + ": has no pitch angles, so its flux is taken as isotropic.");
    } else if (table.format == "netcdf") {
        notes.push_back(table.name + ": a series takes the bins that have a value, and "
                                     "interpolates them to every 5 degrees.");
    }
}

/// In times since the run's start.
Channels channels_of(Measurements measurements, const Window& window) {
    const double origin_s = origin_of_run(window, measurements.dated(), measurements.name());
    Channels channels;
    // Series that agree to rounding share their energy or angle.
    std::map<float, double> energies;
    std::map<double, double> angles;
    for (ChannelSeries& series : series_of(std::move(measurements))) {
        for (Sample& sample : series.samples) {
            sample.time_s -= origin_s;
        }
        const double angle = std::isnan(series.pitch_angle_deg) ? 90 : series.pitch_angle_deg;
        channels[{energies.try_emplace(static_cast<float>(series.energy_mev), series.energy_mev)
                      .first->second,
                  angles.try_emplace(std::round(angle * 20), angle).first->second}] =
            std::move(series.samples);
    }
    return channels;
}

/// The index of the interval of `axis` that holds `value` or is nearest to it, and the weight of
/// its upper end, which is not clamped.
std::pair<std::size_t, double> interval_of(const std::vector<double>& axis, double value) {
    if (axis.size() == 1) {
        return {0, 0};
    }
    const auto low = static_cast<std::size_t>(
        std::upper_bound(axis.begin() + 1, axis.end() - 1, value) - axis.begin() - 1);
    return {low, (value - axis[low]) / (axis[low + 1] - axis[low])};
}

/// Leaves the energies that the run needs, and refuses a run that needs more.
void keep_needed(std::vector<double>& energies, const FluxOptions& options,
                 const std::string& name) {
    if (options.energy_max_mev <= 0) {
        return;
    }
    const double low = options.energy_min_mev * (1 + energy_slack);
    const double high = options.energy_max_mev * (1 - energy_slack);
    if (options.outside == FluxOptions::Outside::error &&
        (low < energies.front() || high > energies.back())) {
        throw InputError(fmt::format(
            "{}: covers {:g} to {:g} MeV, and the run needs {:g} MeV.\n       Change grid.energy, "
            "or set {}outside to \"zero\", \"nearest\" or \"extrapolate\".",
            name, energies.front(), energies.back(),
            low < energies.front() ? options.energy_min_mev : options.energy_max_mev,
            options.key_prefix));
    }
    const std::size_t least = options.outside == FluxOptions::Outside::extrapolate ? 2 : 1;
    while (energies.size() > least && energies[energies.size() - 2] >= high) {
        energies.pop_back();
    }
    while (energies.size() > least && energies[1] <= low) {
        energies.erase(energies.begin());
    }
}

} // namespace

FluxSeries::FluxSeries(const std::vector<std::filesystem::path>& paths, const Window& window,
                       const FluxOptions& options)
    : outside_(options.outside) {
    if (options.gaps.rule == Gaps::Rule::value && !(options.gaps.value >= 0)) {
        throw InputError(fmt::format("{}gaps: a flux cannot be negative.", options.key_prefix));
    }
    Measurements measurements = read_measurements(paths, Use::boundary);
    const text::File file{measurements.name()};
    notes_ = std::move(measurements.notes);
    for (MeasuredTable& table : measurements.tables) {
        keep_differential(table, notes_);
    }
    Channels found = channels_of(std::move(measurements), window);
    if (found.empty()) {
        file.fail(0, "has no flux of electrons with an energy.");
    }

    std::set<double> all_energies;
    std::set<double> angles;
    for (const auto& [place, ignored] : found) {
        all_energies.insert(place.first);
        angles.insert(place.second);
    }
    angle_deg_.assign(angles.begin(), angles.end());
    std::vector<double> energies(all_energies.begin(), all_energies.end());
    keep_needed(energies, options, file.name);

    for (const double energy : energies) {
        log_energy_.push_back(std::log(energy));
        for (const double angle : angle_deg_) {
            const std::string name = channel_name(channels_.size());
            const auto channel = found.find({energy, angle});
            if (channel == found.end()) {
                file.fail(0, fmt::format("has no rows for {}. Every energy needs the same pitch "
                                         "angles.",
                                         name));
            }
            const TimeSeries& series = channels_.emplace_back(
                std::exchange(channel->second, {}), Scale::logarithmic, window, options,
                fmt::format("{}: the flux at {}", file.name, name));
            warnings_.insert(warnings_.end(), series.warnings().begin(), series.warnings().end());
        }
    }
    if (constexpr std::size_t most = 3; warnings_.size() > most) {
        const std::size_t more = warnings_.size() - most + 1;
        warnings_.resize(most);
        warnings_.back() = fmt::format("{}: gaps are filled in {} more channels.", file.name, more);
    }
}

std::string FluxSeries::channel_name(std::size_t channel) const {
    const double mev = std::exp(log_energy_.at(channel / angle_deg_.size()));
    const std::string energy =
        mev < 1 - energy_slack ? fmt::format("{:g} keV", mev * 1000) : fmt::format("{:g} MeV", mev);
    return has_pitch_angles()
               ? fmt::format("{} and {:g} deg", energy, angle_deg_[channel % angle_deg_.size()])
               : energy;
}

double FluxSeries::at(double time_s, double energy_mev, double y) const {
    const double log_energy = std::log(energy_mev);
    if (outside_ == FluxOptions::Outside::zero &&
        (log_energy < log_energy_.front() - energy_slack ||
         log_energy > log_energy_.back() + energy_slack)) {
        return 0;
    }
    const auto angle =
        interval_of(angle_deg_, std::asin(std::min(y, 1.0)) / physics::radians_per_degree);
    const auto at_energy = [&](std::size_t energy) {
        const std::size_t first = energy * angle_deg_.size() + angle.first;
        const double flux = channels_[first].at(time_s);
        return angle.second <= 0 ? flux
                                 : blend(flux, channels_[first + 1].at(time_s),
                                         std::min(angle.second, 1.0), Scale::logarithmic);
    };
    const auto [low, weight] = interval_of(log_energy_, log_energy);
    const double below = at_energy(low);
    const double above = log_energy_.size() > 1 ? at_energy(low + 1) : below;
    const bool extrapolate =
        outside_ == FluxOptions::Outside::extrapolate && below > 0 && above > 0;
    return blend(below, above, extrapolate ? weight : std::clamp(weight, 0.0, 1.0),
                 Scale::logarithmic);
}

std::vector<double> FluxSeries::jumps() const {
    std::set<double> times;
    for (const TimeSeries& channel : channels_) {
        const std::vector<double> own = channel.jumps();
        times.insert(own.begin(), own.end());
    }
    return {times.begin(), times.end()};
}

} // namespace beltsim::measurements
