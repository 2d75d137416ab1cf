#include "config/run/drivers/inputs.hpp"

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
    return indices::merged(records);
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
                               const indices::IndexOptions& options, const KpRevision& revise,
                               Draft& draft) {
    const indices::IndexRecord record = revise ? revise(given) : given;
    draft.course.sources.keep("kp", record, options.predicted);
    return placed(draft.run.file.string(),
                  [&] { return indices::KpSeries(record, draft.run.window, options); });
}

indices::KpSeries kp_series_of(const Node& node, const KpRevision& revise, Draft& draft) {
    if (node.kind() == Kind::number) {
        return indices::KpSeries(indices::snap_to_thirds(node.number()));
    }
    const indices::IndexOptions options = index_options_of(node);
    return kp_series_of(kp_record_of(node, options, draft), options, revise, draft);
}

} // namespace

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

void read_kp_and_indices(const Node& root, Draft& draft, const KpRevision& revise) {
    const std::optional<indices::IndexRecord> filed = read_index_files(root, draft);
    if (!root.has("kp") && !filed) {
        return;
    }
    const auto kp = std::make_shared<const indices::KpSeries>(
        root.has("kp") ? kp_series_of(root["kp"], revise, draft)
                       : kp_series_of(*filed, index_options_of(root["indices"]), revise, draft));
    draft.course.sources.kp = kp;
    draft.add_warnings(kp->warnings());
    RunConfig& run = draft.run;
    run.model.drivers.kp = [kp](double time_s) { return kp->at(time_s); };
    run.plasmapause = [kp](double time_s) { return kp->plasmapause(just_before(time_s)); };
}

} // namespace beltsim::config
