// From the rows and channels of files to one series for each energy and pitch angle.

#include "core/error.hpp"
#include "io/text/utc.hpp"
#include "measurements/measurements.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <tuple>
#include <utility>

namespace beltsim::measurements {
namespace {

/// In single precision, so that 400 keV and 0.4 MeV are the same. Without an angle that is −1.
struct SeriesKey {
    bool integral = false;
    float energy_mev = 0;
    Directions directions = Directions::mean;
    float angle_deg = -1;

    bool operator==(const SeriesKey&) const = default;
    bool operator<(const SeriesKey& other) const {
        return std::tie(integral, energy_mev, directions, angle_deg) <
               std::tie(other.integral, other.energy_mev, other.directions, other.angle_deg);
    }
};

using SeriesMap = std::map<SeriesKey, ChannelSeries>;

bool has_angle(Directions directions) {
    return directions == Directions::equatorial_angle || directions == Directions::local_angle;
}

SeriesKey key_of(const Measurement& point, double angle_deg) {
    const bool angled = has_angle(point.directions);
    return {point.integral, static_cast<float>(point.energy_mev),
            angled ? Directions::equatorial_angle : point.directions,
            angled ? static_cast<float>(angle_deg) : -1};
}

std::vector<Sample>& samples_at(SeriesMap& all, const SeriesKey& key, const Measurement& point,
                                double angle_deg) {
    return all
        .try_emplace(key,
                     ChannelSeries{point.energy_mev, point.integral, key.directions, angle_deg})
        .first->second.samples;
}

[[noreturn]] void refuse_repeat(const MeasuredTable& table, const SeriesKey& key, double time_s) {
    std::vector<int> lines;
    for (std::size_t row = 0; row < table.lines.size(); ++row) {
        for (std::size_t k = 0; table.time_s[row] == time_s && k < table.channels.size(); ++k) {
            const Measurement point = table.at(row, k);
            if (key_of(point, point.pitch_angle_deg) == key) {
                lines.push_back(table.lines[row]);
            }
        }
    }
    const char* hint =
        table.l_star.given() ? " A series is for one place: keep the rows of one L*." : "";
    if (lines.size() > 1) {
        throw InputError(
            fmt::format("{}: line {}: repeats the time of line {}, with another value.{}",
                        table.name, lines.back(), lines.front(), hint));
    }
    throw InputError(
        fmt::format("{}: repeats the time {} at {:g} MeV, with another value.{}", table.name,
                    table.dated ? text::format_utc(time_s) : fmt::format("{:g} s", time_s),
                    key.energy_mev, hint));
}

/// Sorts samples, and makes one of those that share a time: `both` gives the value of the
/// earlier ones and the next, which is the n-th.
template <class Value, class Both> void unite(std::vector<Value>& samples, Both both) {
    if (!std::ranges::is_sorted(samples, {}, &Sample::time_s)) {
        std::ranges::stable_sort(samples, {}, &Sample::time_s);
    }
    std::size_t count = 0;
    int n = 1;
    for (const Value sample : samples) {
        if (count == 0 || sample.time_s > samples[count - 1].time_s) {
            samples[count++] = sample;
            n = 1;
        } else if (std::isnan(samples[count - 1].value)) {
            samples[count - 1] = sample;
        } else if (!std::isnan(sample.value)) {
            samples[count - 1].value = both(samples[count - 1], sample, ++n);
        }
    }
    samples.resize(count);
}

double running_mean(const Sample& mean, const Sample& next, int n) {
    return std::lerp(mean.value, next.value, 1.0 / n);
}

template <class Value> void append_samples(std::vector<Value>& samples, std::vector<Value> more) {
    if (samples.empty()) {
        samples = std::move(more);
    } else {
        samples.insert(samples.end(), more.begin(), more.end());
    }
}

/// By the angles as the file gives them. Frees the table's flux.
SeriesMap series_as_given(MeasuredTable& table) {
    SeriesMap all;
    for (std::size_t k = 0; k < table.channels.size(); ++k) {
        Channel& channel = table.channels[k];
        const bool fixed =
            channel.energy_mev.values.size() == 1 && channel.pitch_angle_deg.values.size() <= 1;
        std::vector<Sample>* samples = nullptr;
        for (std::size_t row = 0; row < table.time_s.size(); ++row) {
            if (!table.is_placed(row, k)) {
                continue;
            }
            if (samples == nullptr || !fixed) {
                const Measurement point = table.at(row, k);
                samples = &samples_at(all, key_of(point, point.pitch_angle_deg), point,
                                      point.equatorial_angle_deg());
                samples->reserve(fixed ? table.time_s.size() : 0);
            }
            samples->push_back({table.time_s[row], channel.flux[row]});
        }
        channel.flux = {};
        channel.error = {};
    }
    for (auto& entry : all) {
        unite(entry.second.samples, [&](const Sample& a, const Sample& b, int n) {
            // An instrument may measure an energy several times in a sweep, as HOPE does at
            // perigee.
            if (a.value != b.value && table.format != "netcdf") {
                refuse_repeat(table, entry.first, a.time_s);
            }
            return running_mean(a, b, n);
        });
    }
    return all;
}

/// Averages α and 180° − α.
SeriesMap folded(SeriesMap&& given) {
    SeriesMap all;
    for (auto& [given_key, series] : given) {
        SeriesKey key = given_key;
        // Rounded, since radians do not give both angles to the last digit.
        key.angle_deg = has_angle(key.directions)
                            ? static_cast<float>(std::round(series.pitch_angle_deg * 20) / 20)
                            : -1;
        std::vector<Sample> samples = std::move(series.samples);
        std::vector<Sample>& both = all.try_emplace(key, series).first->second.samples;
        append_samples(both, std::move(samples));
        unite(both, running_mean);
    }
    return all;
}

/// Whether the equatorial angles change as the satellite moves along its field line, or, in a
/// mission's file, as its detectors sweep over other bins.
bool angles_move(const MeasuredTable& table) {
    const auto varies = [](const Column& column) {
        return std::ranges::adjacent_find(column.values, std::not_equal_to<>()) !=
               column.values.end();
    };
    const Channel& first = table.channels.at(0);
    return (first.directions == Directions::local_angle && varies(table.b_over_beq)) ||
           (table.format == "netcdf" && has_angle(first.directions));
}

/// Each time's distribution at every 5°, with ln(flux) linear between the measured angles and
/// constant beyond them.
SeriesMap series_on_fixed_angles(const MeasuredTable& table) {
    using Distribution = std::vector<Sample>; // with the angle in the place of the time
    std::map<std::pair<SeriesKey, double>, std::pair<Measurement, Distribution>> distributions;
    for (std::size_t k = 0; k < table.channels.size(); ++k) {
        for (std::size_t row = 0; row < table.time_s.size(); ++row) {
            if (const Measurement point = table.at(row, k);
                table.is_placed(row, k) && !std::isnan(point.flux)) {
                auto& [example, distribution] = distributions[{key_of(point, 0), point.time_s}];
                example = point;
                distribution.push_back(
                    {has_angle(point.directions) ? point.equatorial_angle_deg() : 90, point.flux});
            }
        }
    }
    SeriesMap all;
    for (auto& entry : distributions) {
        auto& [point, distribution] = entry.second;
        unite(distribution, running_mean);
        for (int degrees = 5; degrees <= 90; degrees += 5) {
            const double angle = degrees;
            samples_at(all, key_of(point, angle), point, angle)
                .push_back({point.time_s, value_between(distribution, angle, Scale::logarithmic)});
        }
    }
    return all;
}

/// `values_of` turns the samples of a table into the values that are kept.
template <class Value, class ValuesOf>
std::vector<ChannelOf<Value>> channels_through(Measurements& measurements, ValuesOf values_of) {
    std::map<SeriesKey, ChannelOf<Value>> all;
    for (MeasuredTable& table : measurements.tables) {
        for (auto& [key, series] :
             angles_move(table) ? series_on_fixed_angles(table) : folded(series_as_given(table))) {
            const ChannelOf<Value> blank{series.energy_mev, series.integral, series.directions,
                                         series.pitch_angle_deg};
            append_samples(all.try_emplace(key, blank).first->second.samples,
                           values_of(table, std::move(series.samples)));
        }
        table = {};
    }
    std::vector<ChannelOf<Value>> result;
    for (auto& [key, series] : all) {
        unite(series.samples,
              [](const Sample& earlier_file, const Sample&, int) { return earlier_file.value; });
        result.push_back(std::move(series));
    }
    return result;
}

} // namespace

std::vector<ChannelSeries> series_of(Measurements measurements) {
    return channels_through<Sample>(
        measurements, [](const MeasuredTable&, std::vector<Sample> samples) { return samples; });
}

std::vector<ChannelMeans> means_of(Measurements measurements) {
    const MeasuredTable* sorted = nullptr;
    std::vector<std::size_t> rows;
    return channels_through<Mean>(
        measurements, [&](const MeasuredTable& table, const std::vector<Sample>& samples) {
            const auto time_of = [&](std::size_t row) { return table.time_s[row]; };
            if (std::exchange(sorted, &table) != &table) {
                rows.resize(table.time_s.size());
                std::iota(rows.begin(), rows.end(), 0);
                std::ranges::stable_sort(rows, {}, time_of);
            }
            std::vector<Mean> means;
            means.reserve(samples.size());
            for (const Sample& sample : samples) {
                const std::size_t row = *std::ranges::lower_bound(rows, sample.time_s, {}, time_of);
                means.push_back({sample, table.averaging.at(row), table.longitude_deg[row]});
            }
            return means;
        });
}

} // namespace beltsim::measurements
