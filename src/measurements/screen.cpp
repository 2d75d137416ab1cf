#include "measurements/screen.hpp"

#include "drivers/gaps.hpp"
#include "io/text/utc.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <deque>
#include <map>
#include <numbers>
#include <numeric>

namespace beltsim::measurements {
namespace {

constexpr double spike_factor = 10;
/// Flux changes more over a gap. Five years of GOES-13 pass 10 there nine times, and 30 never.
constexpr double spike_factor_after_gap = 30;
constexpr int judged_hours = 3;
constexpr std::size_t least_neighbours = 3;

double quantile(std::vector<double>& values, double share) {
    const auto place = values.begin() + static_cast<long>(share * double(values.size()));
    std::ranges::nth_element(values, place);
    return *place;
}

/// The values of one energy and direction in the last hours, or the last few.
class Neighbours {
  public:
    void add(double hour, double& flux) {
        if (flux > 0) {
            recent_.emplace_back(hour, flux);
        }
        unjudged_.push_back(&flux);
    }

    /// Call it when an hour is complete. Returns how many of its values became gaps.
    std::size_t judge(double hour) {
        if (unjudged_.empty()) {
            return 0;
        }
        const auto is_old = [&] { return recent_.front().first <= hour - judged_hours; };
        while (recent_.size() > least_neighbours && is_old()) {
            recent_.pop_front();
        }
        const double factor = !recent_.empty() && is_old() ? spike_factor_after_gap : spike_factor;
        std::vector<double> values(recent_.size());
        std::ranges::transform(recent_, values.begin(), &std::pair<double, double>::second);
        const double median = values.size() >= least_neighbours ? quantile(values, 0.5) : not_given;
        std::size_t count = 0;
        for (double* flux : std::exchange(unjudged_, {})) {
            if (*flux <= 0 || *flux > median * factor || *flux < median / factor) {
                *flux = not_given;
                ++count;
            }
        }
        return count;
    }

  private:
    std::deque<std::pair<double, double>> recent_;
    std::vector<double*> unjudged_;
};

/// Whether it is integral, the energy, and the pitch angle in steps of 30°.
using ChannelKey = std::tuple<bool, double, long>;

ChannelKey key_of(const Channel& channel, std::size_t row) {
    const double angle = channel.pitch_angle_deg[row];
    return {channel.integral, channel.energy_mev[row],
            std::isnan(angle) ? -1 : std::lround(std::abs(angle - 90) / 30)};
}

double hour_of(const Averaging& averaging) {
    return std::floor((averaging.start_s + averaging.end_s) / 7200);
}

} // namespace

std::vector<std::string> screen(Measurements& measured, double until_s, double from_s,
                                double to_s) {
    struct Row {
        double hour;
        MeasuredTable* table;
        std::size_t index;
    };
    std::vector<Row> rows;
    for (MeasuredTable& table : measured.tables) {
        for (std::size_t row = 0; row < table.averaging.size(); ++row) {
            rows.push_back({hour_of(table.averaging[row]), &table, row});
        }
    }
    std::ranges::stable_sort(rows, {}, &Row::hour);

    std::map<ChannelKey, Neighbours> channels;
    std::vector<Neighbours*> touched;
    std::size_t count = 0;
    double last_s = 0;
    for (auto row = rows.begin(); row != rows.end(); ++row) {
        const Averaging& averaging = row->table->averaging[row->index];
        for (Channel& channel : row->table->channels) {
            if (channel.flux.values.size() != row->table->averaging.size()) {
                continue;
            }
            double& flux = channel.flux.values[row->index];
            if (averaging.end_s > until_s + same_time_s) {
                flux = not_given;
            } else if (averaging.length_s() <= judged_hours * 3600 &&
                       !std::isnan(flux + channel.energy_mev[row->index])) {
                touched.push_back(&channels[key_of(channel, row->index)]);
                touched.back()->add(row->hour, flux);
            }
        }
        if (row + 1 == rows.end() || row[1].hour != row->hour) {
            for (Neighbours* channel : std::exchange(touched, {})) {
                const std::size_t found = channel->judge(row->hour);
                if (found > 0 && averaging.end_s > from_s && averaging.start_s < to_s) {
                    count += found;
                    last_s = 3600 * row->hour;
                }
            }
        }
    }
    if (count == 0) {
        return {};
    }
    return {fmt::format("{}: left out {} as spikes or zeros, the last in the hour from {}.",
                        measured.name(), count == 1 ? "1 value" : fmt::format("{} values", count),
                        measured.dated() ? text::format_utc(last_s) : fmt::format("{} s", last_s))};
}

std::vector<std::string> far_from_model(const std::string& source, std::vector<double> misfits) {
    constexpr double two_decades = 2 * std::numbers::ln10;
    std::erase_if(misfits, [](double misfit) { return !std::isfinite(misfit); });
    if (misfits.empty() ||
        (quantile(misfits, 0.25) < two_decades && quantile(misfits, 0.75) > -two_decades)) {
        return {};
    }
    const double decades = quantile(misfits, 0.5) / std::numbers::ln10;
    return {fmt::format("{}: stays {:.1f} decades {} the model, and is used as it stands. Check "
                        "its unit: flux per keV, or per m², must say so in its heading.",
                        source, std::abs(decades), decades > 0 ? "above" : "below")};
}

} // namespace beltsim::measurements
