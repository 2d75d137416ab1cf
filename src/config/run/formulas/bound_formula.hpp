#pragma once

#include "config/run/draft.hpp"

namespace beltsim::config {

/// A formula whose names have been tied to a place, the drivers and the run's variables.
class BoundFormula {
  public:
    /// Refuses a formula that needs what the run does not give.
    BoundFormula(const Node& node, Draft& draft);

    [[nodiscard]] double operator()(const engine::Point& point) const {
        return formula_.of_used(values_at(point));
    }
    /// The values of the formula's names, until the next call.
    [[nodiscard]] std::span<double> values_at(const engine::Point& point) const;

    [[nodiscard]] const json::Formula& formula() const { return formula_; }
    [[nodiscard]] bool uses_time() const { return uses_time_; }
    [[nodiscard]] bool uses_place() const { return uses_place_; }
    [[nodiscard]] bool uses_kp() const { return formula_.uses("kp"); }

  private:
    using Input = std::function<double(const engine::Point&)>;
    [[nodiscard]] Input input_of(const std::string& name, const Node& node, Draft& draft);

    json::Formula formula_;
    std::vector<Input> inputs_;
    mutable std::vector<double> values_;
    bool uses_time_ = false;
    bool uses_place_ = false;
};

/// The pitch angle whose sine is y.
[[nodiscard]] double degrees_of(double y);

} // namespace beltsim::config
