#include "config/run/identity.hpp"

#include "io/json/node.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace beltsim::config {
namespace {

using json::Kind;

bool bears_on_values(const std::string& key) {
    constexpr std::array whole{"format",
                               "title",
                               "kp",
                               "indices",
                               "geostationary.file",
                               "forecast_model",
                               "time.end",
                               "time.measured_until",
                               "time.duration",
                               "output.file",
                               "output.every",
                               "output.times",
                               "output.checkpoint_every",
                               "output.rewind_window",
                               "output.keep_checkpoint"};
    constexpr std::array endings{".kp_range", ".gaps", ".max_gap", ".interval"};
    if (key.starts_with("assimilate.") && key.ends_with(".file")) {
        return false;
    }
    return std::ranges::none_of(whole, [&](const char* name) { return key == name; }) &&
           std::ranges::none_of(endings, [&](const char* end) { return key.ends_with(end); });
}

std::string meaning_of(const json::Node& node) {
    if (node.kind() == Kind::number || node.kind() == Kind::integer ||
        node.kind() == Kind::quantity) {
        return fmt::format("{}", node.number());
    }
    std::string text = node.text();
    if (node.kind() == Kind::formula) {
        if (const auto formula = node.formula(); formula.is_constant()) {
            return fmt::format("{}", formula({}));
        }
        std::erase(text, ' ');
    }
    return text;
}

void collect_settings(const json::Node& node, const std::map<std::string, std::string>& replaced,
                      Settings& into) {
    if (!bears_on_values(node.key())) {
        return;
    }
    if (node.kind() == Kind::list || node.kind() == Kind::object) {
        for (const auto& item : node.items()) {
            collect_settings(item, replaced, into);
        }
        return;
    }
    const auto other = replaced.find(node.key());
    into[node.key()] = {other == replaced.end() ? meaning_of(node) : other->second, node.text(),
                        !node.is_given(), node.kind() == Kind::path};
}

} // namespace

Settings settings_of(const json::Node& root, const std::map<std::string, std::string>& replaced) {
    Settings all;
    collect_settings(root, replaced, all);
    return all;
}

std::vector<std::string> differences(const Settings& before, const Settings& now) {
    std::vector<std::string> phrases;
    for (const auto& [key, old] : before) {
        const auto found = now.find(key);
        if (found == now.end()) {
            phrases.push_back(fmt::format("{} was {} and is not given", key, old.shown));
        } else if (found->second.value != old.value &&
                   (found->second.former.empty() || found->second.former != old.value)) {
            phrases.push_back(
                found->second.is_file
                    ? fmt::format("{}: the content of {} is not what was read from {}", key,
                                  found->second.shown, old.shown)
                    : fmt::format("{} was {} and is {}", key, old.shown, found->second.shown));
        }
    }
    // A key that a later release adds, left at its default, changes nothing.
    for (const auto& [key, setting] : now) {
        if (!setting.is_default && !before.contains(key)) {
            phrases.push_back(fmt::format("{} was not given and is {}", key, setting.shown));
        }
    }
    return phrases;
}

} // namespace beltsim::config
