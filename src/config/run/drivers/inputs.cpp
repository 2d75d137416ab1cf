// From the key `file` to the files that it names.

#include "config/run/drivers/inputs.hpp"

#include "drivers/outage.hpp"
#include "io/text/paths.hpp"
#include "measurements/screen.hpp"

namespace beltsim::config {

std::vector<std::filesystem::path> paths_of(const Node& node) {
    std::vector<std::filesystem::path> paths;
    for (const Node& item : items_of(node)) {
        std::ranges::copy(placed(item.place(), [&] { return text::files_named(item.path()); }),
                          std::back_inserter(paths));
    }
    return paths;
}

std::vector<FeedFile> files_with_rows(const Node& node, Draft& draft) {
    std::vector<FeedFile> files;
    for (const Node& item : items_of(node)) {
        const std::vector<std::filesystem::path> paths = paths_of(item);
        if (paths.empty()) {
            draft.run.warnings.push_back(item.path().string() + ": holds no files.");
        }
        for (const std::filesystem::path& path : paths) {
            if (drivers::has_no_rows(path)) {
                draft.add_input(path);
                draft.run.warnings.push_back(path.string() + ": has no rows, as in an outage.");
            } else {
                files.push_back({path, item.place()});
            }
        }
    }
    return files;
}

std::optional<measurements::Measurements> measured_in(const Node& source, measurements::Use use,
                                                      Draft& draft) {
    const Node& file = source["file"];
    std::vector<std::filesystem::path> paths;
    std::ranges::transform(files_with_rows(file, draft), std::back_inserter(paths),
                           &FeedFile::path);
    if (paths.empty()) {
        return std::nullopt;
    }
    measurements::Measurements measured =
        placed(file.place(), [&] { return measurements::read_measurements(paths, use); });
    if (measured.dated() && !draft.run.window.start_utc_s) {
        file.fail(measured.name() + " has dates, so the run needs time.start.");
    }
    for (const std::filesystem::path& path : paths) {
        draft.add_input(path);
    }
    draft.add_notes(measured.notes);
    draft.add_warnings(measured.warnings);
    if (source.has("longitude")) {
        draft.add_warnings(settle_longitudes(measured, source["longitude"].number()));
        const double origin_s = measured.dated() ? draft.run.window.start_utc_s.value_or(0) : 0;
        draft.add_warnings(screen(measured, origin_s + draft.measured_until_s,
                                  origin_s - drivers::lead_in_s,
                                  origin_s + draft.run.window.duration_s));
    }
    return measured;
}

} // namespace beltsim::config
