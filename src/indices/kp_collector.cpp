#include "core/error.hpp"
#include "drivers/gaps.hpp"
#include "indices/formats.hpp"
#include "io/text/number.hpp"
#include "io/text/strings.hpp"
#include "io/text/utc.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace beltsim::indices {
namespace {

constexpr double largest_kp = 9;
/// Hp30 and Hp60 are open-ended. No storm on record comes near this.
constexpr double largest_hp = 15;

} // namespace

const text::Names& index_names() {
    // Where SWPC gives a fraction, its "Kp" is that rounded to a whole number.
    static const text::Names names{"kp_fraction",  "kp",        "hp30",       "hp60",
                                   "estimated_kp", "kp_index",  "kp*10",      "kp_x10",
                                   "kp10",         "10kp",      "10*kp",      "planetary_k_index",
                                   "kp1800",       "3-H_KP*10", "kp*10_index"};
    return names;
}

const text::Names& status_names() {
    static const text::Names names{"observed", "status", "F10.7_data_type", "type"};
    return names;
}

bool means_predicted(std::string_view status) {
    const std::string word = text::lower(text::trim(status));
    return word.starts_with("pred") || word.starts_with("estim") || word.starts_with("forecast") ||
           word == "prd" || word == "prm" || word == "false";
}

void KpCollector::set_index(const text::Heading& heading) {
    index_ = heading.is({"hp30"}) ? "Hp30" : heading.is({"hp60"}) ? "Hp60" : "Kp";
}

void KpCollector::set_index(double interval_s) {
    index_ = interval_s == 1800 ? "Hp30" : interval_s == 3600 ? "Hp60" : "Kp";
}

void KpCollector::fail(int place, std::string_view message) const {
    throw InputError(fmt::format("{}{}: {}", place_prefix_, place, message));
}

void KpCollector::add(const Row& row) {
    Entry& entry = entries_.emplace_back(
        Entry{{row.start_s, row.start_s + row.length_s, std::nan(""), row.predicted}, row.place});
    const auto number = text::parse_number(row.value, text::DecimalMark::point_or_comma);
    if (number ? text::is_fill(*number, {row.times_ten ? 99 : 9.9}) ||
                     std::ranges::count(fills_, *number) > 0
               : text::means_missing(row.value)) {
        return;
    }
    const auto kp = !row.times_ten ? parse_kp(row.value)
                    : number       ? std::optional(snap_to_thirds(*number / 10))
                                   : std::nullopt;
    if (!kp) {
        fail(row.place, fmt::format("{} is not a value of {}{}.", text::quote(row.value), index_,
                                    row.times_ten ? " x 10" : ", such as 4.7, 4.667 or 5-"));
    }
    if (row.times_ten && *number != std::floor(*number)) {
        fail(row.place, fmt::format("{} is not a whole number, as {} x 10 is.",
                                    text::quote(row.value), index_));
    }
    const double largest = index_ == "Kp" ? largest_kp : largest_hp;
    if (!(*kp >= 0 && *kp <= largest)) {
        fail(row.place, fmt::format("{} = {:.4g} is not between 0 and {}.{}", index_, *kp, largest,
                                    !row.times_ten && *kp >= 10 && *kp <= 90
                                        ? " A column of tenfold values needs the heading \"kp*10\"."
                                        : ""));
    }
    entry.interval.value = *kp;
}

std::vector<double> KpCollector::starts() const {
    std::vector<double> times(entries_.size());
    std::ranges::transform(entries_, times.begin(), [](auto& e) { return e.interval.start_s; });
    return times;
}

bool KpCollector::is_running() const {
    const double step_s = usual_step_s(starts());
    const auto restarts = [](const Entry& e) {
        return std::fmod(e.interval.start_s, kp_interval_s) == 0;
    };
    const auto is_high = [](const Entry& e) { return e.interval.value > 1; };
    // Whatever its heading, a running estimate falls to about zero as each interval begins.
    const bool sawtooth =
        index_ == "Kp" && step_s <= 300 && std::ranges::any_of(entries_, restarts) &&
        std::ranges::any_of(entries_, is_high) &&
        std::ranges::none_of(entries_,
                             [&](const Entry& e) { return restarts(e) && e.interval.value > 0.5; });
    return step_s > 0 && step_s < 1800 && (running_ || sawtooth);
}

void KpCollector::keep_last_estimates(const std::string& name) {
    std::vector<Entry> last;
    for (Entry entry : entries_) {
        IndexInterval& interval = entry.interval;
        if (std::isnan(interval.value)) {
            continue;
        }
        interval.start_s = kp_interval_s * std::floor(interval.start_s / kp_interval_s);
        interval.end_s = interval.start_s + kp_interval_s;
        if (!last.empty() && last.back().interval.start_s == interval.start_s) {
            last.pop_back();
        }
        last.push_back(entry);
    }
    entries_ = std::move(last);
    note(name + ": is a running estimate, so each interval of 3 h takes its last value.");
}

/// The indices' intervals are fixed in UT, wherever in them a file puts its times.
void KpCollector::align_with_ut(const std::string& name, double longest_s) {
    std::vector<Entry> valid = entries_;
    std::erase_if(valid, [](const Entry& e) { return std::isnan(e.interval.value); });
    const auto starts_one = [&](const Entry& e) {
        return std::fmod(e.interval.start_s, longest_s) == 0;
    };
    if (valid.size() > 1 && std::ranges::all_of(valid, starts_one)) {
        entries_ = std::move(valid); // as in an hourly table that gives Kp in every third row
    }
    const std::vector<double> times = starts();
    const double usual_s = usual_step_s(times);
    const double step_s = usual_s > 0 ? std::min(std::round(usual_s), longest_s) : longest_s;
    const double offset_s = offset_in_intervals(times, step_s);
    const bool middle = std::abs(offset_s - step_s / 2) <= 2;
    if (offset_s > 0 && (middle || (step_s == longest_s && usual_s > 0))) {
        for (Entry& entry : entries_) {
            IndexInterval& interval = entry.interval;
            interval.start_s = interval.end_s = step_s * std::floor(interval.start_s / step_s);
        }
        note(fmt::format(
            "{}: its times lie {:.4g} min into the intervals of {}, which are fixed in UT. "
            "Each value holds from its interval's start.",
            name, offset_s / 60, index_));
    }
}

IndexRecord KpCollector::finish(std::string name, const IndexOptions& options, Empty empty) && {
    std::ranges::stable_sort(entries_, {}, [](const Entry& e) { return e.interval.start_s; });
    const double longest = index_ == "Kp" ? kp_interval_s : index_ == "Hp60" ? 3600 : 1800;
    const auto is_instant = [](const Entry& e) { return e.interval.end_s == e.interval.start_s; };
    if (options.interval_s == 0 && std::ranges::all_of(entries_, is_instant)) {
        is_running() ? keep_last_estimates(name) : align_with_ut(name, longest);
    }
    const std::vector<double> starts = this->starts();
    const double usual = usual_step_s(starts);
    const double length = options.interval_s > 0 ? options.interval_s
                          : usual > 0            ? std::min(usual, longest)
                                                 : longest;

    IndexRecord record{.name = std::move(name), .index = index_, .notes = std::move(notes_)};
    int last_place = 0;
    for (const auto& [given, place] : entries_) {
        IndexInterval interval = given;
        if (std::isnan(interval.value)) {
            continue;
        }
        if (interval.end_s == interval.start_s) {
            const auto next = std::ranges::upper_bound(starts, interval.start_s);
            interval.end_s =
                std::min(interval.start_s + length, next == starts.end() ? HUGE_VAL : *next);
        }
        if (!record.intervals.empty() &&
            interval.start_s < record.intervals.back().end_s - same_time_s) {
            IndexInterval& last = record.intervals.back();
            const bool twins = last.start_s == interval.start_s && last.end_s == interval.end_s;
            if (!twins || (last.predicted == interval.predicted && last.value != interval.value)) {
                fail(place, fmt::format("gives {} = {:.4g} for {}, for which {}{} gives {:.4g}.",
                                        index_, interval.value, text::format_utc(interval.start_s),
                                        place_prefix_, last_place, last.value));
            }
            last = last.predicted ? interval : last; // an observation replaces a prediction
            continue;
        }
        record.intervals.push_back(interval);
        last_place = place;
    }
    if (record.intervals.empty() && empty == Empty::refused) {
        throw InputError(fmt::format("{}: has no value of {}{}.", record.name, index_,
                                     entries_.empty() ? "" : ", only missing ones"));
    }
    return record;
}

} // namespace beltsim::indices
