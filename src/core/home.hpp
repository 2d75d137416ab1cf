#pragma once

#include <filesystem>
#include <optional>

namespace beltsim {

/// Where the running program is installed.
struct Home {
    /// It holds bin and share/beltsim.
    std::filesystem::path prefix;
    /// Empty but for a program in its build tree.
    std::filesystem::path source_tree;
};

/// Nothing where the system does not tell the program's path.
[[nodiscard]] std::optional<Home> find_home();

} // namespace beltsim
