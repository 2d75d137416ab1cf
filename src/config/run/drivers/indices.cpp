#include "indices/indices.hpp"

#include "config/run/drivers/inputs.hpp"
#include "fv/team.hpp"

namespace beltsim::config {

std::optional<indices::IndexRecord> read_index_files(const Node& root, Draft& draft) {
    if (!root.has("indices")) {
        return std::nullopt;
    }
    const Node& node = root["indices"];
    const indices::IndexOptions options = index_options_of(node);
    course::Sources& sources = draft.course.sources;
    sources.options = options;
    sources.has_rule = node.has("gaps");
    const std::vector<FeedFile> files = files_with_rows(node["file"], draft);
    std::vector<indices::Indices> all(files.size());
    fv::team::share(files.size(), [&](std::size_t n) {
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
            sources.keep(name, indices::merged(each), options.predicted);
        }
    }
    return records.contains("kp") ? std::optional(indices::merged(records["kp"])) : std::nullopt;
}

} // namespace beltsim::config
