#pragma once

#include <filesystem>
#include <vector>

namespace beltsim::text {

/// The files that a name stands for, in the order of their names. A folder stands for those in it
/// and below it, but for hidden and unfinished ones and descriptions. A name that nothing has may
/// hold *, ? and [0-9] in any part, and ** for any depth of folders; it is an InputError if that
/// matches nothing. Any other name stands for itself, and need not exist.
[[nodiscard]] std::vector<std::filesystem::path> files_named(const std::filesystem::path& name);

} // namespace beltsim::text
