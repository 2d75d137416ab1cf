#include "config/run/model_file.hpp"

#include "config/run/spec/run_spec.hpp"
#include "core/error.hpp"
#include "core/locate.hpp"
#include "io/text/strings.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>

namespace beltsim::config {
namespace {

/// A shipped model comes first, so that no file of the user's can stand in for it unseen.
std::filesystem::path model_path(const std::string& name, const std::filesystem::path& folder,
                                 const std::filesystem::path& run) {
    const bool is_bare = !std::filesystem::path(name).has_parent_path();
    for (const std::filesystem::path& shipped : search_folders(Shipped::data)) {
        if (is_bare && std::filesystem::is_regular_file(shipped / (name + ".json"))) {
            return shipped / (name + ".json");
        }
    }
    if (std::error_code absent; std::filesystem::is_regular_file(folder / name, absent)) {
        return folder / name;
    }
    std::vector<std::string> known;
    for (const std::filesystem::path shipped : shipped_names(Shipped::data)) {
        if (shipped.string().starts_with("standard-")) {
            known.push_back(shipped.stem().string());
        }
    }
    throw InputError(fmt::format("{}: model: \"{}\" is neither a shipped model nor a file.\n       "
                                 "This release has {}.",
                                 run.string(), name, fmt::join(known, ", ")));
}

std::vector<std::string> variable_names(const json::Source& source) {
    std::vector<std::string> names;
    const json::Json& root = source.root();
    if (root.is_object() && root.contains("variables") && root["variables"].is_object()) {
        for (const auto& item : root["variables"].items()) {
            if (const std::string fault = variable_name_fault(item.key()); !fault.empty()) {
                throw InputError(
                    fmt::format("{}: variables.{}: {}", source.file().string(), item.key(), fault));
            }
            names.push_back(item.key());
        }
    }
    if (names.size() > max_variables) {
        throw InputError(fmt::format("{}: variables: {} are past the limit of {}.",
                                     source.file().string(), names.size(), max_variables));
    }
    return names;
}

/// Where a run gives min, max or cells of an axis that the model gives by its edges, the others are
/// those of the edges.
json::Source with_even_axes(json::Source model, const json::Json& run,
                            const std::vector<std::string>& overrides) {
    using Pointer = json::Json::json_pointer;
    for (const std::string axis : {"l_star", "grid.pitch_angle", "grid.energy"}) {
        const Pointer place("/" + text::replace_all(axis, ".", "/"));
        const auto is_given = [&](const char* key) {
            return run.contains(place / key) ||
                   std::ranges::any_of(overrides, [&](const std::string& each) {
                       return each.starts_with(fmt::format("{}.{}=", axis, key));
                   });
        };
        if (!model.root().contains(place / "edges") ||
            std::ranges::none_of(std::array{"min", "max", "cells"}, is_given)) {
            continue;
        }
        json::Json keys = model.root();
        if (const json::Json edges = keys[place / "edges"]; edges.is_array() && !edges.empty()) {
            keys[place].erase("edges");
            keys[place].update(
                {{"min", edges.front()}, {"max", edges.back()}, {"cells", edges.size() - 1}});
            model = json::Source(json::to_text(keys), model.file());
        }
    }
    return model;
}

} // namespace

json::Base model_base() {
    return {"model",
            {"l_star", "grid", "grid.pitch_angle", "grid.energy", "boundaries", "time", "variables",
             "indices", "geostationary_model", "forecast_model", "solver", "output"}};
}

RunDocument read_run_document(const std::filesystem::path& file,
                              const std::vector<std::string>& overrides) {
    json::Source source(file);
    std::vector<std::string> on_model;
    std::ranges::copy_if(overrides, std::back_inserter(on_model),
                         [](const std::string& given) { return given.starts_with("model="); });
    source.apply(on_model);

    std::filesystem::path model;
    if (const json::Json& root = source.root();
        root.is_object() && root.contains("model") && root["model"].is_string()) {
        model = model_path(root["model"].get<std::string>(),
                           on_model.empty() ? file.parent_path() : "", file);
        const json::Source base(model);
        if (!base.root().is_object() || base.root().contains("model")) {
            throw InputError(model.string() + ": a model is an object with the keys of a run, and "
                                              "without a model of its own.");
        }
        source.underlay(with_even_axes(base, root, overrides), run_spec(), model_base().sections);
    }
    source.apply(overrides);
    return {source.check(run_spec(variable_names(source))), model};
}

} // namespace beltsim::config
