#pragma once

#include "drivers/time_series.hpp"

#include <map>
#include <string>
#include <vector>

namespace beltsim::json {
class Node;
}

namespace beltsim::config {

struct Setting {
    /// Equal for equal meanings, such as "1 d" and "24 h", or two copies of a table.
    std::string value;
    /// As messages show it.
    std::string shown;
    bool is_default = false;
    bool is_file = false;
    /// For a default: the value that an earlier release gave it, from which a run may go on.
    std::string former;
};
using Settings = std::map<std::string, Setting>;

/// The course of a driver. It is linear between knots, and a time that stands twice is a jump.
struct History {
    std::string name;
    drivers::Scale scale = drivers::Scale::linear;
    std::vector<drivers::Sample> knots;
    /// The knots are separate measurements, in the order of time, with nothing between them. Each
    /// bears on the state from its own time on.
    bool discrete = false;
    /// What a message says in place of the name, which checkpoints keep.
    std::string shown;
    bool operator==(const History&) const = default;
};

/// All that decides a run's values. A run continues another only where they agree on its past.
struct Identity {
    Settings settings;
    std::vector<History> histories;
};

/// The keys of a run configuration that bear on its values, other than the drivers' and the end.
/// `replaced` holds the values of keys whose text is not their meaning: files and dates.
[[nodiscard]] Settings settings_of(const json::Node& root,
                                   const std::map<std::string, std::string>& replaced);

/// A phrase for each key that differs, such as "l_star was 4.5 and is 5".
[[nodiscard]] std::vector<std::string> differences(const Settings& before, const Settings& now);

} // namespace beltsim::config
