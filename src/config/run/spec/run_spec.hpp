#pragma once

#include "io/json/spec.hpp"

namespace beltsim::config {

// The stated limits of a run.
inline constexpr int max_cells_a_side = 10'000;
inline constexpr int max_shells = 1000;
inline constexpr double max_cells = 2e7;
inline constexpr int max_records = 100'000;
inline constexpr std::size_t max_variables = 200;
inline constexpr double max_fixed_steps = 1e8;
inline constexpr double max_result_bytes = 1e12;

inline constexpr json::Range kp_scale{.min = 0, .max = 15};

/// A length of time.
[[nodiscard]] json::Spec span_spec();
/// A time since the start, or a date.
[[nodiscard]] json::Spec moment_spec();
/// The keys of `output`.
[[nodiscard]] json::Spec output_spec();

/// One file or several.
[[nodiscard]] json::Spec files_spec();
/// `gaps`, `max_gap` and `interval`.
[[nodiscard]] std::vector<json::Key> gap_keys();
/// Why a variable cannot have a name; empty where it can.
[[nodiscard]] std::string variable_name_fault(const std::string& name);
/// The names in a formula of time alone: t, the indices and the run's variables.
[[nodiscard]] std::vector<std::string> time_names(const std::vector<std::string>& variables);

// The keys of the drivers.
[[nodiscard]] json::Spec kp_spec();
[[nodiscard]] json::Spec indices_spec();
[[nodiscard]] json::Spec variables_spec(const std::vector<std::string>& variables);
[[nodiscard]] json::Spec geostationary_spec();
[[nodiscard]] json::Spec geostationary_model_spec(const std::vector<std::string>& variables);

/// Every key of a run configuration that has variables of these names, in this order.
[[nodiscard]] json::Spec run_spec(const std::vector<std::string>& variables = {});

} // namespace beltsim::config
