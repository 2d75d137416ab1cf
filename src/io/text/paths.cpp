#include "io/text/paths.hpp"

#include "core/error.hpp"
#include "io/text/strings.hpp"

#include <fmt/core.h>
#include <fnmatch.h>

#include <algorithm>

namespace beltsim::text {
namespace {

namespace fs = std::filesystem;
using Paths = std::vector<fs::path>;

bool is_there(const fs::path& path) {
    std::error_code absent;
    return fs::exists(path, absent);
}

bool is_folder(const fs::path& path) {
    std::error_code absent;
    return path.empty() || fs::is_directory(path, absent);
}

bool has_wildcard(const fs::path& path) {
    return path.native().find_first_of("*?[") != std::string::npos;
}

/// Without the hidden ones.
Paths entries_of(const fs::path& folder) {
    Paths found;
    std::error_code error;
    for (fs::directory_iterator entry(folder.empty() ? "." : folder, error), end;
         !error && entry != end; entry.increment(error)) {
        if (const fs::path name = entry->path().filename(); !name.native().starts_with('.')) {
            found.push_back(folder / name);
        }
    }
    if (error) {
        throw InputError(fmt::format("{}: cannot be read: {}.", folder.string(), error.message()));
    }
    std::ranges::sort(found);
    return found;
}

/// All that lies below a folder. Links to folders are not followed, since they may form a ring.
Paths tree_of(const fs::path& folder) {
    Paths found = entries_of(folder);
    for (std::size_t i = 0; i < found.size(); ++i) {
        if (std::error_code absent; is_folder(found[i]) && !fs::is_symlink(found[i], absent)) {
            std::ranges::copy(entries_of(found[i]), std::back_inserter(found));
        }
    }
    std::ranges::sort(found);
    return found;
}

bool holds_data(const fs::path& path) {
    const std::string name = lower(path.filename().string());
    const std::string ending = lower(path.extension().string());
    return !is_folder(path) && !name.starts_with("readme") && !name.starts_with("~$") &&
           !name.ends_with('~') && !has_word("thumbs.db desktop.ini", name) &&
           (ending.empty() || !has_word(".fmt .md .html .part .partial .crdownload .tmp .bak .md5 "
                                        ".sha256",
                                        ending));
}

Paths matches_in(const fs::path& folder, const fs::path& part) {
    if (!has_wildcard(part) || is_there(folder / part)) {
        return is_there(folder / part) ? Paths{folder / part} : Paths{};
    }
    if (!is_folder(folder)) {
        return {};
    }
    Paths found = part == "**" ? tree_of(folder) : entries_of(folder);
    std::erase_if(found, [&](const fs::path& path) {
        return part == "**" ? !is_folder(path)
                            : fnmatch(part.c_str(), path.filename().c_str(), 0) != 0;
    });
    if (part == "**") {
        found.insert(found.begin(), folder);
    }
    return found;
}

} // namespace

Paths files_named(const fs::path& name) {
    Paths matches{name};
    if (!is_there(name) && has_wildcard(name)) {
        matches = {fs::path()};
        for (const fs::path& part : name) {
            Paths deeper;
            for (const fs::path& folder : matches) {
                std::ranges::copy(matches_in(folder, part), std::back_inserter(deeper));
            }
            matches = std::move(deeper);
        }
        if (matches.empty()) {
            throw InputError(name.string() + ": cannot be read: no file has such a name.");
        }
    } else if (name.empty() || !is_folder(name)) {
        return matches;
    }
    Paths files;
    for (const fs::path& match : matches) {
        std::ranges::copy_if(is_folder(match) ? tree_of(match) : Paths{match},
                             std::back_inserter(files), holds_data);
    }
    std::ranges::sort(files);
    files.erase(std::unique(files.begin(), files.end()), files.end());
    return files;
}

} // namespace beltsim::text
