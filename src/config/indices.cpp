#include "indices/indices.hpp"

#include "config/draft.hpp"
#include "config/side_by_side.hpp"
#include "drivers/gaps.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace beltsim::config {
namespace {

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
std::vector<double> on_pieces(const std::vector<indices::IndexInterval>& intervals,
                              const Timeline& timeline) {
    std::vector<double> values(timeline.size(), NAN);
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

std::vector<double> on_pieces(const std::string& name, const Draft& draft) {
    const auto found = draft.indices.find(name);
    return found == draft.indices.end() ? std::vector<double>(draft.run.timeline->size(), NAN)
                                        : on_pieces(found->second, *draft.run.timeline);
}

/// Calls fill(begin, end, gap) for each run of missing pieces.
template <class Fill>
void for_gaps(const std::vector<double>& values, const Timeline& timeline, const Fill& fill) {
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
std::vector<double> values_by_rule(const std::string& name, Draft& draft) {
    const Timeline& timeline = *draft.run.timeline;
    drivers::SeriesOptions options = draft.index_options;
    if (options.gaps.rule == drivers::Gaps::Rule::value) {
        options.gaps.rule = drivers::Gaps::Rule::hold; // The number is a Kp.
    }
    drivers::GapLog log("indices.file: has no " + name, draft.run.window, options);
    const auto filled =
        indices::with_gaps_filled(draft.indices.at(name), timeline.edges_s().front(),
                                  timeline.edges_s().back(), options.gaps, [&](drivers::Gap gap) {
                                      gap.start_s = std::max(gap.start_s, 0.0);
                                      if (gap.end_s > drivers::same_time_s) {
                                          log.admit(gap);
                                      }
                                  });
    draft.add_warnings(log.warnings());
    return on_pieces(filled, timeline);
}

/// The estimate, with the last measurement's departure from it fading away.
void fill_by_estimate(std::vector<double>& values, const IndexFacts& facts,
                      std::span<const double> estimate, double memory_s, const Node& user,
                      Draft& draft) {
    const Timeline& timeline = *draft.run.timeline;
    const drivers::Window& window = draft.run.window;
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
    if (const double most_s = draft.index_options.gaps.max_s; most_s > 0 && longest_s > most_s) {
        user.fail(fmt::format(
            "{} is missing for {:g} h from {}, and indices.max_gap allows {:g} h.", facts.long_name,
            longest_s / 3600, window.describe(longest.start_s), most_s / 3600));
    }
    if (total_s >= window.duration_s) {
        draft.run.warnings.push_back(
            fmt::format("{} is not given, and is estimated throughout.", facts.long_name));
    } else if (total_s > 0) {
        draft.run.warnings.push_back(fmt::format(
            "{} is missing for {:g} h in all, where an estimate bridges the gaps. The longest is "
            "{:g} h, from {}.",
            facts.long_name, total_s / 3600, longest_s / 3600, window.describe(longest.start_s)));
    }
}

} // namespace

std::optional<indices::IndexRecord> read_index_files(const Node& root, Draft& draft) {
    if (!root.has("indices")) {
        return std::nullopt;
    }
    const Node& node = root["indices"];
    const indices::IndexOptions options = index_options_of(node);
    draft.index_options = options;
    draft.has_index_rule = node.has("gaps");
    const std::vector<FeedFile> files = files_with_rows(node["file"], draft);
    std::vector<indices::Indices> all(files.size());
    side_by_side(files.size(), [&](std::size_t n) {
        all[n] =
            placed(files[n].place, [&] { return indices::read_indices(files[n].path, options); });
    });
    std::map<std::string, std::vector<indices::IndexRecord>> records;
    for (std::size_t n = 0; n < files.size(); ++n) {
        if (!draft.run.window.start_utc_s) {
            node["file"].fail(all[n].name + " has dates, so the run needs time.start.");
        }
        draft.add_input(files[n].path);
        draft.add_notes(all[n].notes);
        if (all[n].records.empty()) {
            draft.run.warnings.push_back(all[n].name + ": has only missing or flagged values.");
        }
        for (auto& [name, record] : all[n].records) {
            if (name != "kp" && node.has("average")) {
                record.intervals = indices::averaged(record.intervals, node["average"].number());
            }
            records[name].push_back(std::move(record));
        }
    }
    for (const auto& [name, each] : records) {
        if (name != "kp") {
            draft.keep_index(name, merged_record(each), options.predicted);
        }
    }
    return records.contains("kp") ? std::optional(merged_record(records["kp"])) : std::nullopt;
}

void Draft::keep_index(const std::string& name, const indices::IndexRecord& record,
                       bool predicted) {
    const double origin_s = record.dated ? run.window.start_utc_s.value_or(0) : 0;
    std::vector<indices::IndexInterval>& kept = indices[name];
    kept.reserve(kept.size() + record.intervals.size());
    for (const indices::IndexInterval& each : record.intervals) {
        if ((predicted || !each.predicted) && each.end_s - origin_s > -lead_in_s &&
            each.start_s - origin_s < run.window.duration_s + 3600) {
            kept.push_back({each.start_s - origin_s, each.end_s - origin_s, each.value});
        }
    }
}

std::vector<double> kp_values(const Node& user, Draft& draft) {
    draft.require_kp(user);
    const Timeline& timeline = *draft.timeline(user);
    std::vector<double> values = on_pieces("kp", draft);
    for (std::size_t piece = 0; piece < values.size(); ++piece) {
        if (piece >= timeline.first() || (piece == 0 && std::isnan(values[0]))) {
            values[piece] = draft.kp->at(timeline.edges_s()[piece] + drivers::same_time_s);
        } else if (std::isnan(values[piece])) {
            values[piece] = values[piece - 1];
        }
    }
    return values;
}

std::vector<double> index_values(const std::string& name, const Node& user, Draft& draft,
                                 std::span<const double> estimate, double memory_s) {
    const IndexFacts& facts = *std::ranges::find(index_facts, name, &IndexFacts::name);
    const std::shared_ptr<const Timeline> timeline = draft.timeline(user);
    std::vector<double> values = on_pieces(name, draft);
    const bool is_given = !std::ranges::all_of(values, [](double x) { return std::isnan(x); });
    if (!estimate.empty() && !(is_given && draft.has_index_rule)) {
        fill_by_estimate(values, facts, estimate, memory_s, user, draft);
    } else if (is_given) {
        values = placed(draft.run.file.string(), [&] { return values_by_rule(name, draft); });
    } else {
        user.fail(fmt::format("this depends on {}, and the run gives none in its time.\n       Add "
                              "the key \"indices\", with an OMNI2 or CSV file that has {}.",
                              facts.long_name, name));
    }
    draft.run.identity.histories.push_back(stepped_history(facts.long_name, values, *timeline));
    draft.first_values.push_back(values[timeline->first()]);
    draft.run.output.series.push_back(
        {name, facts.units, facts.long_name,
         [values, timeline](double time_s) { return values[timeline->piece_at(time_s)]; }});
    return values;
}

} // namespace beltsim::config
