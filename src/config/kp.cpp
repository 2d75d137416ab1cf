#include "config/draft.hpp"

#include <algorithm>
#include <cmath>

namespace beltsim::config {
namespace {

using json::Kind;

indices::IndexRecord filed_record(const Node& files, const indices::IndexOptions& options,
                                  Draft& draft) {
    std::vector<indices::IndexRecord> records;
    for (const FeedFile& file : files_with_rows(files, draft)) {
        // A folder or a pattern may hold files of other indices too.
        const bool is_named = std::ranges::count(items_of(files), file.path, &Node::path) > 0;
        try {
            records.push_back(
                placed(file.place, [&] { return indices::read_kp(file.path, options); }));
        } catch (const InputError&) {
            if (is_named || placed(file.place, [&] {
                    return indices::read_indices(file.path, options).records.contains("kp");
                })) {
                throw;
            }
            continue;
        }
        draft.add_input(file.path);
        draft.add_notes(records.back().notes);
    }
    if (records.empty()) {
        files.fail(items_of(files)[0].path().string() +
                   ": has no Kp. It is empty, or no rows follow the header.");
    }
    return merged_record(records);
}

indices::IndexRecord kp_record_of(const Node& node, const indices::IndexOptions& options,
                                  Draft& draft) {
    const bool is_object = node.kind() == Kind::object;
    if (is_object && node.has("file")) {
        refuse_keys(node, {"start"}, "kp.values");
        return filed_record(node["file"], options, draft);
    }
    std::optional<double> start_utc_s;
    if (is_object) {
        refuse_keys(node, {"format", "predicted"}, "kp.file");
        start_utc_s = node.has("start") ? std::optional(date_of(node["start"])) : std::nullopt;
    }
    std::vector<std::string> values;
    for (const Node& value : (is_object ? node["values"] : node).items()) {
        values.push_back(value.text());
    }
    return placed(draft.run.file.string(),
                  [&] { return indices::inline_kp(values, start_utc_s, options); });
}

indices::KpSeries kp_series_of(const indices::IndexRecord& given,
                               const indices::IndexOptions& options, Draft& draft) {
    const indices::IndexRecord record = draft.revise_kp ? draft.revise_kp(given) : given;
    draft.keep_index("kp", record, options.predicted);
    return placed(draft.run.file.string(),
                  [&] { return indices::KpSeries(record, draft.run.window, options); });
}

indices::KpSeries kp_series_of(const Node& node, Draft& draft) {
    if (node.kind() == Kind::number) {
        return indices::KpSeries(indices::snap_to_thirds(node.number()));
    }
    const indices::IndexOptions options = index_options_of(node);
    return kp_series_of(kp_record_of(node, options, draft), options, draft);
}

} // namespace

indices::IndexRecord merged_record(const std::vector<indices::IndexRecord>& records) {
    indices::IndexRecord all = records.front();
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
    std::map<double, indices::IndexInterval> by_end;
    for (const bool predicted : {false, true}) {
        for (const indices::IndexRecord& record : records) {
            for (indices::IndexInterval rest : record.intervals) {
                while (rest.predicted == predicted && rest.start_s < rest.end_s) {
                    const auto next = by_end.upper_bound(rest.start_s);
                    const bool overlaps = next != by_end.end() && next->second.start_s < rest.end_s;
                    indices::IndexInterval free = rest;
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

indices::IndexOptions index_options_of(const Node& node) {
    indices::IndexOptions options;
    options.key_prefix = node.key() + ".";
    if (node.kind() == Kind::object) {
        static_cast<drivers::SeriesOptions&>(options) = series_options(node);
        options.format = node.has("format") ? node["format"].text() : "";
        options.predicted = node.has("predicted") && node["predicted"].boolean();
    }
    return options;
}

void read_kp_and_indices(const Node& root, Draft& draft) {
    const std::optional<indices::IndexRecord> filed = read_index_files(root, draft);
    if (!root.has("kp") && !filed) {
        return;
    }
    draft.kp = std::make_shared<const indices::KpSeries>(
        root.has("kp") ? kp_series_of(root["kp"], draft)
                       : kp_series_of(*filed, index_options_of(root["indices"]), draft));
    draft.add_warnings(draft.kp->warnings());
    RunConfig& run = draft.run;
    run.model.drivers.kp = [kp = draft.kp](double time_s) { return kp->at(time_s); };
    run.plasmapause = [kp = draft.kp](double time_s) {
        return kp->plasmapause(just_before(time_s));
    };
}

} // namespace beltsim::config
