#pragma once

#include "config/run/run_config.hpp"
#include "core/placed.hpp"
#include "io/json/node.hpp"

#include <cmath>
#include <memory>
#include <span>

namespace beltsim::config {

using json::Node;

/// A RunConfig in the making, with what its sections need from each other.
struct Draft {
    RunConfig run;
    course::Course course;
    /// No flux measured after this time is used. In a forecast, Kp is what was known then.
    double measured_until_s = HUGE_VAL;
    /// The share of a shell that is inside the plasmapause, of l_star and time_s.
    std::function<double(const engine::Point&)> plasmasphere;
    bool uses_plasmapause = false;
    /// For settings_of.
    std::map<std::string, std::string> meanings;

    /// Records the checksum of an input, and returns it.
    std::string add_input(const std::filesystem::path& path);
    void add_warnings(const std::vector<std::string>& warnings);
    void add_notes(const std::vector<std::string>& notes);
    void add_jumps(const std::vector<double>& times_s);
};

/// Refuses the keys among `names` that an object was given, as they apply only to `use`.
void refuse_keys(const Node& object, const std::vector<std::string>& names, const std::string& use);

/// A step that ends on a jump belongs to the time before it, so drivers are read there.
[[nodiscard]] double just_before(double time_s);

/// The UTC seconds of a date.
[[nodiscard]] double date_of(const Node& node);

/// Seconds from the run's start to a date.
[[nodiscard]] double since_start(const Node& date, const drivers::Window& window);

/// The keys `gaps`, `max_gap` and `interval` of an object.
[[nodiscard]] drivers::SeriesOptions series_options(const Node& object);

/// A list's items, or a lone value.
[[nodiscard]] std::span<const Node> items_of(const Node& node);

/// A formula of time alone. It shares the node's parser.
[[nodiscard]] course::Formula formula_of_time(const Node& formula);
[[nodiscard]] std::vector<course::Variable> variables_of(const Node& root);

/// Comes before a key takes run.plasmapause or the plasmasphere. It refuses a run that has neither.
void use_plasmapause(const Node& user, Draft& draft);

/// Lets a history that is constant between its jumps take a value from a time on.
void add_step(History& history, double time_s, double value);

/// Whether `boundaries.outer_l` is that word, or an object with it as its model.
[[nodiscard]] bool is_geostationary(const Node& side);
/// The values of `"outer_l": "geostationary"`. It also sets where that side stands.
[[nodiscard]] engine::Boundary geostationary_side(const Node& root, Draft& draft);

// The sections of a run configuration, in the order in which they must be read.
void read_grid(const Node& root, Draft& draft);
void read_schedule(const Node& root, Draft& draft);
void read_output(const Node& output, Draft& draft);
void read_solver(const Node& solver, Draft& draft);
/// A forecast gives `revise`, which makes of a record of Kp what it would have known.
using KpRevision = std::function<indices::IndexRecord(const indices::IndexRecord&)>;
void read_kp_and_indices(const Node& root, Draft& draft, const KpRevision& revise = {});
void read_variables(const Node& root, Draft& draft);
void read_plasmapause(const Node& root, Draft& draft);
void read_coefficients(const Node& list, Draft& draft);
void read_losses_and_sources(const Node& root, Draft& draft);
void read_radial(const Node& root, Draft& draft);
void read_states(const Node& root, Draft& draft);
void settle_variables(Draft& draft);
/// Hands the run what its sections have asked of the course.
void record_course(Draft& draft);

/// Evaluates the functions that change with time on a sample of places and times, so that most
/// faults which would show late in the run are found before it.
void probe(const RunConfig& run);

/// L* of each shell of a model.
[[nodiscard]] std::vector<double> shells_of(const engine::Model& model);

} // namespace beltsim::config
