#pragma once

#include "drivers/timeline.hpp"
#include "indices/kp_series.hpp"

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <span>

/// What the indices and the variables do over a run. It knows no files and no JSON.
namespace beltsim::course {

using Intervals = std::vector<indices::IndexInterval>;
using Series = std::vector<double>;
/// A value for each piece of a Timeline, or one for all time.
using Column = std::shared_ptr<const Series>;

/// A function of time alone: of t, the indices and variables. It serves one thread at a time.
struct Formula {
    /// Here and below, a `place` is what an InputError starts with.
    std::string place;
    std::vector<std::string> names;
    /// Takes the values of those names.
    std::function<double(std::span<const double>)> of;
};

struct Variable {
    enum class Form {
        plain,
        estimate, ///< the index of this name, in whose gaps the formula stands in
        largest,  ///< the formula's largest value over the last span_s
        mean,     ///< its mean, with weights that fall by e in span_s
    };
    std::string name;
    std::string place;
    Form form = Form::plain;
    Formula formula;
    /// For an estimate: the time in which the last measurement's departure from it fades.
    double span_s = 0;
};

/// All that decides a Course.
struct Sources {
    /// What messages call the run.
    std::string name;
    drivers::Window window;
    /// Empty in a run without Kp.
    std::shared_ptr<const indices::KpSeries> kp;
    /// The measured indices by their names in formulas, in seconds since the start.
    std::map<std::string, Intervals> indices;
    drivers::SeriesOptions options;
    /// Whether the options' rule for gaps was given, which then comes before an estimate.
    bool has_rule = false;
    /// Each uses only those before it.
    std::vector<Variable> variables;

    /// Keeps the part of a record that the run and the month before it need.
    void keep(const std::string& index, const indices::IndexRecord& record, bool predicted);
    /// Throws InputError in a run without Kp.
    void require_kp(const std::string& place) const;
};

/// An index other than Kp that something has asked for.
struct UsedIndex {
    std::string name;
    std::string long_name;
    std::string units;
};

/// Computes each index and variable when it is first asked for. Throws InputError.
class Course {
  public:
    /// What has been asked for so far.
    struct Computed {
        /// Empty while nothing follows the indices.
        std::shared_ptr<const drivers::Timeline> timeline;
        std::map<std::string, Column> columns;
        std::vector<UsedIndex> indices;
        /// At the start, the value of everything that remembers the time before it.
        Series first_values;
        std::vector<std::string> warnings;
    };

    /// These may change only until the first value is asked for.
    Sources sources;

    [[nodiscard]] const Computed& computed() const { return computed_; }
    /// Adds to Computed::first_values.
    void remember(double first_value) { computed_.first_values.push_back(first_value); }

    const std::shared_ptr<const drivers::Timeline>& timeline(const std::string& place);
    /// Nothing if no variable has that name.
    [[nodiscard]] const Variable* variable(const std::string& name) const;
    /// A variable, an index or t.
    Column column(const std::string& name, const std::string& place);
    /// With a value for each piece, even if it is constant.
    [[nodiscard]] Series on_pieces(const Formula& formula);

  private:
    [[nodiscard]] Series values_of(const Formula& formula);
    [[nodiscard]] Series values_of(const Variable& variable);
    [[nodiscard]] Series kp_values(const std::string& place);
    /// With its gaps filled by the rule for gaps, or from an estimate.
    [[nodiscard]] Series index_values(const std::string& name, const std::string& place,
                                      std::span<const double> estimate = {}, double memory_s = 0);

    Computed computed_;
};

} // namespace beltsim::course
