#pragma once

#include <cstdlib>
#include <filesystem>
#include <iostream>
#include <string>
#include <system_error>

namespace beltsim::testing {

/// A file under ../shared, for cases tagged [shared]. Tests run in the project's root.
/// Where the folder is absent this ends the program with the status that CTest reports as a skip.
inline std::filesystem::path shared_path(const std::filesystem::path& relative) {
    const std::filesystem::path root = "../shared";
    if (!std::filesystem::exists(root / "data")) {
        std::cout << "skipped: ../shared/data is absent\n" << std::flush;
        std::_Exit(77);
    }
    return root / relative;
}

/// A new folder that is removed with its contents at the end of the scope.
class ScratchFolder {
  public:
    ScratchFolder() {
        std::string name = std::filesystem::temp_directory_path() / "beltsim-test-XXXXXX";
        if (mkdtemp(name.data()) == nullptr) {
            throw std::system_error(errno, std::generic_category(), name);
        }
        path_ = name;
    }
    ScratchFolder(const ScratchFolder&) = delete;
    ScratchFolder& operator=(const ScratchFolder&) = delete;
    ~ScratchFolder() {
        std::error_code ignored;
        std::filesystem::remove_all(path_, ignored);
    }

    std::filesystem::path operator/(const std::filesystem::path& name) const {
        return path_ / name;
    }

  private:
    std::filesystem::path path_;
};

} // namespace beltsim::testing
