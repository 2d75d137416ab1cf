#pragma once

#include "config/run/draft.hpp"
#include "measurements/measurements.hpp"

namespace beltsim::config {

/// The files that a name, a folder or a pattern stands for, or a list of those.
[[nodiscard]] std::vector<std::filesystem::path> paths_of(const Node& node);

struct FeedFile {
    std::filesystem::path path;
    /// Of the key that names it.
    std::string place;
};
/// The same, with a warning in place of each file that an outage has left empty.
[[nodiscard]] std::vector<FeedFile> files_with_rows(const Node& node, Draft& draft);

/// The keys for gaps, with `format` and `predicted`.
[[nodiscard]] indices::IndexOptions index_options_of(const Node& node);
/// Keeps the indices of `indices.file` in the draft, and returns their Kp.
[[nodiscard]] std::optional<indices::IndexRecord> read_index_files(const Node& root, Draft& draft);

/// The flux of an object with `file` and perhaps `longitude`, which every row then has. Nothing if
/// no file has rows. The files, notes and warnings go into the draft.
[[nodiscard]] std::optional<measurements::Measurements>
measured_in(const Node& source, measurements::Use use, Draft& draft);

} // namespace beltsim::config
