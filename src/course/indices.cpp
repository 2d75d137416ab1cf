// The measured indices on the pieces of time, with their gaps filled.

#include "core/placed.hpp"
#include "course/course.hpp"
#include "drivers/gaps.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace beltsim::course {
namespace {

using drivers::Timeline;

struct IndexFacts {
    std::string_view name;
    const char* long_name;
    const char* units;
    /// Whether it departs from its estimate by a factor, and not by a sum.
    bool is_positive;
};

constexpr std::array<IndexFacts, 5> index_facts{
    {{"dst", "Dst", "nT", false},
     {"ae", "AE", "nT", true},
     {"p_dyn", "the solar wind's pressure", "nPa", true},
     {"bz", "the solar wind's Bz", "nT", false},
     {"v_sw", "the solar wind's speed", "km s-1", true}}};

/// NaN in the pieces that no interval holds.
Series sampled(const Intervals& intervals, const Timeline& timeline) {
    Series values(timeline.size(), NAN);
    auto next = intervals.begin();
    for (std::size_t piece = 0; piece < values.size(); ++piece) {
        const double time_s = timeline.middle_s(piece);
        next = std::find_if(next, intervals.end(),
                            [&](const auto& interval) { return interval.end_s > time_s; });
        if (next != intervals.end() && next->start_s <= time_s) {
            values[piece] = next->value;
        }
    }
    return values;
}

Series measured(const std::string& name, const Sources& sources, const Timeline& timeline) {
    const auto found = sources.indices.find(name);
    return found == sources.indices.end() ? Series(timeline.size(), NAN)
                                          : sampled(found->second, timeline);
}

/// Calls fill(begin, end, gap) for each run of missing pieces.
template <class Fill>
void for_gaps(const Series& values, const Timeline& timeline, const Fill& fill) {
    for (std::size_t begin = 0; begin < values.size(); ++begin) {
        std::size_t end = begin;
        while (end < values.size() && std::isnan(values[end])) {
            ++end;
        }
        if (end > begin) {
            fill(begin, end,
                 drivers::Gap{std::max(timeline.edges_s()[begin], 0.0), timeline.edges_s()[end],
                              begin > 0, end < values.size()});
            begin = end;
        }
    }
}

/// Filled by the keys for gaps. No gap before the run's start is an error.
Series values_by_rule(const std::string& name, const Sources& sources, Course::Computed& computed) {
    const Timeline& timeline = *computed.timeline;
    drivers::SeriesOptions options = sources.options;
    if (options.gaps.rule == drivers::Gaps::Rule::value) {
        options.gaps.rule = drivers::Gaps::Rule::hold; // The number is a Kp.
    }
    drivers::GapLog log("indices.file: has no " + name, sources.window, options);
    const auto filled =
        indices::with_gaps_filled(sources.indices.at(name), timeline.edges_s().front(),
                                  timeline.edges_s().back(), options.gaps, [&](drivers::Gap gap) {
                                      gap.start_s = std::max(gap.start_s, 0.0);
                                      if (gap.end_s > drivers::same_time_s) {
                                          log.admit(gap);
                                      }
                                  });
    std::ranges::copy(log.warnings(), std::back_inserter(computed.warnings));
    return sampled(filled, timeline);
}

/// The estimate, with the last measurement's departure from it fading away.
void fill_by_estimate(Series& values, const IndexFacts& facts, std::span<const double> estimate,
                      double memory_s, const std::string& place, const Sources& sources,
                      Course::Computed& computed) {
    const Timeline& timeline = *computed.timeline;
    const drivers::Window& window = sources.window;
    double total_s = 0;
    drivers::Gap longest;
    for_gaps(values, timeline, [&](std::size_t begin, std::size_t end, const drivers::Gap& gap) {
        for (std::size_t piece = begin; piece < end; ++piece) {
            values[piece] = estimate[piece];
            if (gap.has_value_before) {
                const double last = values[begin - 1];
                const double expected = estimate[begin - 1];
                const double kept =
                    std::exp((timeline.middle_s(begin - 1) - timeline.middle_s(piece)) / memory_s);
                values[piece] = facts.is_positive && last > 0 && expected > 0
                                    ? estimate[piece] * std::pow(last / expected, kept)
                                    : estimate[piece] + kept * (last - expected);
            }
        }
        total_s += std::max(gap.end_s - gap.start_s, 0.0);
        longest = gap.end_s - gap.start_s > longest.end_s - longest.start_s ? gap : longest;
    });
    const double longest_s = longest.end_s - longest.start_s;
    if (const double most_s = sources.options.gaps.max_s; most_s > 0 && longest_s > most_s) {
        throw InputError(fmt::format(
            "{}: {} is missing for {:g} h from {}, and indices.max_gap allows {:g} h.", place,
            facts.long_name, longest_s / 3600, window.describe(longest.start_s), most_s / 3600));
    }
    if (total_s >= window.duration_s) {
        computed.warnings.push_back(
            fmt::format("{} is not given, and is estimated throughout.", facts.long_name));
    } else if (total_s > 0) {
        computed.warnings.push_back(fmt::format(
            "{} is missing for {:g} h in all, where an estimate bridges the gaps. The longest is "
            "{:g} h, from {}.",
            facts.long_name, total_s / 3600, longest_s / 3600, window.describe(longest.start_s)));
    }
}

} // namespace

void Sources::keep(const std::string& index, const indices::IndexRecord& record, bool predicted) {
    const double origin_s = record.dated ? window.start_utc_s.value_or(0) : 0;
    Intervals& kept = indices[index];
    kept.reserve(kept.size() + record.intervals.size());
    for (const indices::IndexInterval& each : record.intervals) {
        if ((predicted || !each.predicted) && each.end_s - origin_s > -drivers::lead_in_s &&
            each.start_s - origin_s < window.duration_s + 3600) {
            kept.push_back({each.start_s - origin_s, each.end_s - origin_s, each.value});
        }
    }
}

void Sources::require_kp(const std::string& place) const {
    if (!kp) {
        throw InputError(
            place + ": this depends on Kp, and the run gives none.\n       Add the key \"kp\", "
                    "with a number, a list of values or {\"file\": ...}, or the key \"indices\".");
    }
}

Series Course::kp_values(const std::string& place) {
    sources.require_kp(place);
    const Timeline& pieces = *timeline(place);
    Series values = measured("kp", sources, pieces);
    for (std::size_t piece = 0; piece < values.size(); ++piece) {
        if (piece >= pieces.first() || (piece == 0 && std::isnan(values[0]))) {
            values[piece] = sources.kp->at(pieces.edges_s()[piece] + drivers::same_time_s);
        } else if (std::isnan(values[piece])) {
            values[piece] = values[piece - 1];
        }
    }
    return values;
}

Series Course::index_values(const std::string& name, const std::string& place,
                            std::span<const double> estimate, double memory_s) {
    const IndexFacts& facts = *std::ranges::find(index_facts, name, &IndexFacts::name);
    const Timeline& pieces = *timeline(place);
    Series values = measured(name, sources, pieces);
    const bool is_given = !std::ranges::all_of(values, [](double x) { return std::isnan(x); });
    if (!estimate.empty() && !(is_given && sources.has_rule)) {
        fill_by_estimate(values, facts, estimate, memory_s, place, sources, computed_);
    } else if (is_given) {
        values = placed(sources.name, [&] { return values_by_rule(name, sources, computed_); });
    } else {
        throw InputError(
            fmt::format("{}: this depends on {}, and the run gives none in its time.\n       Add "
                        "the key \"indices\", with an OMNI2 or CSV file that has {}.",
                        place, facts.long_name, name));
    }
    computed_.indices.push_back({name, facts.long_name, facts.units});
    remember(values[pieces.first()]);
    return values;
}

} // namespace beltsim::course
