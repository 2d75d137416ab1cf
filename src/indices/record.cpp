#include "indices/record.hpp"

#include "indices/formats.hpp"
#include "io/text/number.hpp"
#include "io/text/strings.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace beltsim::indices {

double snap_to_thirds(double kp) {
    const double third = std::round(kp * 3) / 3;
    const bool tenth = std::abs(kp - std::round(third * 10) / 10) < 1e-6;
    return tenth || std::abs(kp - third) < 0.007 ? third + 0.0 : kp;
}

std::optional<double> parse_kp(std::string_view text) {
    if (const auto number = text::parse_number(text, text::DecimalMark::point_or_comma)) {
        return std::isfinite(*number) ? std::optional(snap_to_thirds(*number)) : std::nullopt;
    }
    const std::string spelt = text::lower(text::trim(text));
    const std::size_t digits = std::min(spelt.find_first_not_of("0123456789"), spelt.size());
    const double whole = text::parse_number(spelt.substr(0, digits)).value_or(0);
    const std::string_view mark = text::trim(std::string_view(spelt).substr(digits));
    if (digits == 0 || digits > 2) {
        return std::nullopt;
    }
    if (mark == "/3") {
        return whole / 3;
    }
    // M, Z and P are NOAA's minus, zero and plus.
    using Mark = std::pair<std::string_view, int>;
    for (const auto& [spelling, thirds] :
         {Mark{"-", -1}, Mark{"\u2212", -1}, Mark{"\u2013", -1}, Mark{"m", -1}, Mark{"o", 0},
          Mark{"z", 0}, Mark{"+", 1}, Mark{"p", 1}, Mark{"1/3", 1}, Mark{"⅓", 1}, Mark{"2/3", 2},
          Mark{"⅔", 2}}) {
        if (mark == spelling) {
            return (3 * whole + thirds) / 3;
        }
    }
    return std::nullopt;
}

IndexRecord inline_kp(const std::vector<std::string>& values, std::optional<double> start_utc_s,
                      const IndexOptions& options) {
    const std::string key = options.key_prefix + "values";
    const double length_s = options.interval_s > 0 ? options.interval_s : kp_interval_s;
    KpCollector rows(key + ".");
    rows.set_index(length_s);
    for (std::size_t i = 0; i < values.size(); ++i) {
        rows.add({.start_s = start_utc_s.value_or(0) + static_cast<double>(i) * length_s,
                  .length_s = length_s,
                  .value = values[i],
                  .place = static_cast<int>(i)});
    }
    IndexRecord record = std::move(rows).finish(key, options);
    record.format = "inline";
    record.dated = start_utc_s.has_value();
    return record;
}

IndexRecord merged(const std::vector<IndexRecord>& records) {
    IndexRecord all = records.front();
    if (records.size() == 1) {
        return all;
    }
    for (std::size_t i = 1; i < records.size(); ++i) {
        all.name += " + " + records[i].name;
    }
    // Files that follow each other, as OMNI2's years do, need no sorting out.
    all.intervals.reserve(records.size() * records.back().intervals.size());
    for (std::size_t i = 1; i < records.size(); ++i) {
        all.intervals.insert(all.intervals.end(), records[i].intervals.begin(),
                             records[i].intervals.end());
    }
    if (std::ranges::adjacent_find(all.intervals, [](const auto& a, const auto& b) {
            return b.start_s < a.end_s;
        }) == all.intervals.end()) {
        return all;
    }
    std::map<double, IndexInterval> by_end;
    for (const bool predicted : {false, true}) {
        for (const IndexRecord& record : records) {
            for (IndexInterval rest : record.intervals) {
                while (rest.predicted == predicted && rest.start_s < rest.end_s) {
                    const auto next = by_end.upper_bound(rest.start_s);
                    const bool overlaps = next != by_end.end() && next->second.start_s < rest.end_s;
                    IndexInterval free = rest;
                    free.end_s = overlaps ? next->second.start_s : rest.end_s;
                    if (free.end_s > free.start_s) {
                        by_end[free.end_s] = free;
                    }
                    rest.start_s = overlaps ? next->first : rest.end_s;
                }
            }
        }
    }
    all.intervals.clear();
    for (const auto& entry : by_end) {
        all.intervals.push_back(entry.second);
    }
    return all;
}

std::vector<IndexInterval> with_gaps_filled(const std::vector<IndexInterval>& known, double from_s,
                                            double to_s, const Gaps& gaps,
                                            const std::function<void(Gap)>& admit) {
    std::vector<IndexInterval> filled;
    for (std::size_t i = 0; i <= known.size(); ++i) {
        const bool has_before = i > 0;
        const bool has_after = i < known.size();
        const IndexInterval& before = known.at(has_before ? i - 1 : i);
        const Gap gap{has_before ? before.end_s : from_s, has_after ? known[i].start_s : to_s,
                      has_before, has_after};
        if (std::min(gap.end_s, to_s) - std::max(gap.start_s, from_s) > same_time_s) {
            admit(gap);
            // An interpolated gap has steps as long as the one before it.
            const bool slopes = gaps.rule == Gaps::Rule::interpolate && has_before && has_after;
            const double length_s = gap.end_s - gap.start_s;
            const double steps = std::round(length_s / (before.end_s - before.start_s));
            const int count = slopes ? static_cast<int>(std::clamp(steps, 1.0, 1e5)) : 1;
            const double first = gaps.rule == Gaps::Rule::value ? gaps.value : before.value;
            for (int k = 0; k < count; ++k) {
                filled.push_back(
                    {gap.start_s + length_s * k / count, gap.start_s + length_s * (k + 1) / count,
                     slopes ? std::lerp(first, known[i].value, (k + 1.0) / (count + 1)) : first});
            }
        }
        if (has_after) {
            filled.push_back(known[i]);
        }
    }
    return filled;
}

std::vector<IndexInterval> averaged(const std::vector<IndexInterval>& intervals, double span_s) {
    std::vector<IndexInterval> means;
    double weight_s = 0; // of the last mean; zero if it is a longer interval as it came
    for (const IndexInterval& each : intervals) {
        const double length_s = each.end_s - each.start_s;
        const double start_s = span_s * std::floor(each.start_s / span_s);
        const bool is_short = length_s < span_s - same_time_s;
        if (is_short && weight_s > 0 && means.back().start_s >= start_s &&
            means.back().predicted == each.predicted) {
            weight_s += length_s;
            means.back().value = std::lerp(means.back().value, each.value, length_s / weight_s);
            means.back().end_s = each.end_s;
            continue;
        }
        if (weight_s > 0) {
            const double whole_s = span_s * (std::floor(means.back().start_s / span_s) + 1);
            means.back().end_s = std::max(means.back().end_s, std::min(whole_s, each.start_s));
        }
        const double free_s = means.empty() ? start_s : std::max(start_s, means.back().end_s);
        means.push_back({is_short ? free_s : each.start_s, each.end_s, each.value, each.predicted});
        weight_s = is_short ? length_s : 0;
    }
    return means;
}

} // namespace beltsim::indices
