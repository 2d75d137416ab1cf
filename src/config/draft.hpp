#pragma once

#include "config/recent.hpp"
#include "config/run_config.hpp"
#include "core/error.hpp"
#include "indices/kp_series.hpp"
#include "io/json/node.hpp"

#include <cmath>
#include <memory>
#include <span>

namespace beltsim::config {

using json::Node;

/// A RunConfig in the making, with what its sections need from each other.
struct Draft {
    RunConfig run;
    std::shared_ptr<const indices::KpSeries> kp;
    bool uses_plasmapause = false;
    /// Set where the plasmapause takes a share of a shell: how far it moves around the Earth.
    std::optional<double> plasmapause_spread;
    std::shared_ptr<Recent> known_shares = std::make_shared<Recent>();
    /// The measured indices by their names in formulas, in seconds since the start.
    std::map<std::string, std::vector<indices::IndexInterval>> indices;
    drivers::SeriesOptions index_options;
    /// Whether `indices.gaps` is given, which then comes before an estimate.
    bool has_index_rule = false;
    /// At the start, the value of everything that remembers the time before it.
    std::vector<double> first_values;
    /// No flux measured after this time is used. In a forecast, Kp is what was known then.
    double measured_until_s = HUGE_VAL;
    std::function<indices::IndexRecord(const indices::IndexRecord&)> revise_kp;
    /// In place of read_variables: the key `variables`, of which only those in use are computed.
    const Node* unread_variables = nullptr;
    /// For settings_of.
    std::map<std::string, std::string> meanings;

    /// Records the checksum of an input, and returns it.
    std::string add_input(const std::filesystem::path& path);
    void add_warnings(const std::vector<std::string>& warnings);
    void add_notes(const std::vector<std::string>& notes);
    void add_jumps(const std::vector<double>& times_s);

    /// Refuses, at `user`, a run that gives no Kp.
    void require_kp(const Node& user) const;
    /// L* of the plasmapause over time, for the key `user`.
    [[nodiscard]] std::function<double(double)> plasmapause(const Node& user);
    /// The share of a shell that is inside the plasmapause, of l_star and time_s.
    [[nodiscard]] std::function<double(const engine::Point&)> plasmasphere(const Node& user);

    /// Keeps the part of a record that the run and the month before it need.
    void keep_index(const std::string& name, const indices::IndexRecord& record, bool predicted);
    /// Made at the first call, after which its edges are jumps of the drivers.
    const std::shared_ptr<const Timeline>& timeline(const Node& user);
};

/// Calls `read`, and puts `place` before the message of an InputError that it throws.
template <class Read> auto placed(const std::string& place, const Read& read) {
    try {
        return read();
    } catch (const InputError& error) {
        throw InputError(place + ": " + error.what());
    }
}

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
/// Those, with `format` and `predicted`.
[[nodiscard]] indices::IndexOptions index_options_of(const Node& node);

/// A list's items, or a lone value.
[[nodiscard]] std::span<const Node> items_of(const Node& node);
/// The files that a name, a folder or a pattern stands for, or a list of those.
[[nodiscard]] std::vector<std::filesystem::path> paths_of(const Node& node);

struct FeedFile {
    std::filesystem::path path;
    /// Of the key that names it.
    std::string place;
};
/// The same, with a warning in place of each file that an outage has left empty.
[[nodiscard]] std::vector<FeedFile> files_with_rows(const Node& node, Draft& draft);

/// One record of several. Observed values come before predicted ones, and then the earlier file's.
[[nodiscard]] indices::IndexRecord merged_record(const std::vector<indices::IndexRecord>& records);
/// Keeps the indices of `indices.file` in the draft, and returns their Kp.
[[nodiscard]] std::optional<indices::IndexRecord> read_index_files(const Node& root, Draft& draft);

// Values on the pieces of the timeline. `user` is the key that an error names.
[[nodiscard]] std::vector<double> kp_values(const Node& user, Draft& draft);
/// An index other than Kp, with its gaps filled by the keys for gaps or from an estimate.
[[nodiscard]] std::vector<double> index_values(const std::string& name, const Node& user,
                                               Draft& draft, std::span<const double> estimate = {},
                                               double memory_s = 0);
/// A formula of time alone.
[[nodiscard]] std::vector<double> column_of(const Node& formula, Draft& draft);
/// A name in such a formula.
[[nodiscard]] Column column_named(const std::string& name, const Node& user, Draft& draft);

/// Lets a history that is constant between its jumps take a value from a time on.
void add_step(History& history, double time_s, double value);
[[nodiscard]] History stepped_history(std::string name, std::span<const double> values,
                                      const Timeline& timeline);

/// Whether `boundaries.outer_l` is that word, or an object with it as its model.
[[nodiscard]] bool is_geostationary(const Node& side);
/// The values of `"outer_l": "geostationary"`. It also sets where that side stands.
[[nodiscard]] engine::Boundary geostationary_side(const Node& root, Draft& draft);

// The sections of a run configuration, in the order in which they must be read.
void read_grid(const Node& root, Draft& draft);
void read_schedule(const Node& root, Draft& draft);
void read_output(const Node& output, Draft& draft);
void read_solver(const Node& solver, Draft& draft);
void read_kp_and_indices(const Node& root, Draft& draft);
void read_variables(const Node& root, Draft& draft);
void read_plasmapause(const Node& root, Draft& draft);
void read_coefficients(const Node& list, Draft& draft);
void read_losses_and_sources(const Node& root, Draft& draft);
void read_radial(const Node& root, Draft& draft);
void read_states(const Node& root, Draft& draft);
void settle_variables(Draft& draft);

/// Evaluates the functions that change with time on a sample of places and times, so that most
/// faults which would show late in the run are found before it.
void probe(const RunConfig& run);

/// L* of each shell of a model.
[[nodiscard]] std::vector<double> shells_of(const engine::Model& model);

} // namespace beltsim::config
