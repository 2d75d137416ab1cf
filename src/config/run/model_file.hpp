#pragma once

#include "io/json/document.hpp"

namespace beltsim::config {

struct RunDocument {
    json::Document document;
    /// The file that the key `model` names; empty without one.
    std::filesystem::path model;
};

/// The key `model`, and the objects in which a run's keys join the model's.
[[nodiscard]] json::Base model_base();

/// Reads a run configuration over the model that it names, applies the overrides and checks the
/// whole. Throws InputError.
[[nodiscard]] RunDocument read_run_document(const std::filesystem::path& file,
                                            const std::vector<std::string>& overrides);

} // namespace beltsim::config
