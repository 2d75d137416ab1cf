#include "core/locate.hpp"

#include "core/error.hpp"
#include "core/home.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cstdlib>
#include <fstream>
#include <set>
#include <sstream>

namespace beltsim {
namespace {

const char* shipped_ending(Shipped kind) { return kind == Shipped::data ? ".nc" : ".json"; }

} // namespace

std::optional<Home> find_home() {
    std::error_code error;
    const auto folder = std::filesystem::canonical("/proc/self/exe", error).parent_path();
    if (error) {
        return std::nullopt;
    }
    // The manylinux wheel keeps the program among Python's packages, and names the prefix.
    const char* named = std::getenv("BELTSIM_PREFIX");
    // CMake leaves this file beside the program in a build tree.
    std::string tree;
    std::getline(std::ifstream(folder / "source_tree.txt"), tree);
    return Home{named == nullptr ? folder.parent_path() : std::filesystem::path(named), tree};
}

std::vector<std::filesystem::path> search_folders(Shipped kind) {
    namespace fs = std::filesystem;
    std::vector<fs::path> folders;
    const char* variable = std::getenv("BELTSIM_PATH");
    std::istringstream added(variable == nullptr ? "" : variable);
    for (std::string folder; std::getline(added, folder, ':');) {
        folders.emplace_back(folder);
    }

    const char* own = kind == Shipped::data ? "data" : "config";
    if (const auto home = find_home()) {
        folders.push_back(home->prefix / "share" / "beltsim" / own);
        if (!home->source_tree.empty()) {
            folders.push_back(home->source_tree / own);
        }
    }
    std::error_code error;
    std::erase_if(folders,
                  [&](const fs::path& folder) { return !fs::is_directory(folder, error); });
    return folders;
}

std::vector<std::string> shipped_names(Shipped kind) {
    std::set<std::string> names;
    std::error_code error;
    for (const auto& folder : search_folders(kind)) {
        for (const auto& entry : std::filesystem::directory_iterator(folder, error)) {
            const auto ending = entry.path().extension();
            if (ending == shipped_ending(kind) || ending == ".json") {
                names.insert(entry.path().filename().string());
            }
        }
    }
    return {names.begin(), names.end()};
}

std::optional<std::filesystem::path> find_input(const std::filesystem::path& name,
                                                const std::filesystem::path& base, Shipped kind) {
    std::error_code error;
    if (name.empty()) {
        return std::nullopt;
    }
    if (std::filesystem::exists(base / name, error)) {
        return base / name;
    }
    if (name.has_parent_path()) {
        return std::nullopt;
    }
    for (const auto& folder : search_folders(kind)) {
        for (const char* ending : {"", shipped_ending(kind)}) {
            auto candidate = folder / (name.string() + ending);
            if (std::filesystem::exists(candidate, error)) {
                return candidate;
            }
        }
    }
    return std::nullopt;
}

std::filesystem::path locate(const std::filesystem::path& name, const std::filesystem::path& base,
                             Shipped kind) {
    if (auto found = find_input(name, base, kind)) {
        return *found;
    }
    if (name.empty()) {
        throw InputError("the name of the file is empty.");
    }
    std::string message = fmt::format("{}: no such file.", (base / name).string());
    if (const auto names = shipped_names(kind); !names.empty() && !name.has_parent_path()) {
        message += fmt::format(" These are found by name alone: {}.", fmt::join(names, ", "));
    }
    throw InputError(message);
}

} // namespace beltsim
