#pragma once

#include "drivers/window.hpp"

#include <filesystem>
#include <vector>

namespace beltsim::drivers {

/// A measurement at a time since the run's start. A missing value is NaN.
struct Sample {
    double time_s = 0;
    double value = 0;
    bool operator==(const Sample&) const = default;
};

enum class Scale { linear, logarithmic };

/// (1 − weight) a + weight b, of the logarithms if the scale says so and both are positive.
[[nodiscard]] double blend(double a, double b, double weight, Scale scale);

/// The value between rising samples, of which there is at least one; beyond them, the nearest.
[[nodiscard]] double value_between(const std::vector<Sample>& samples, double time_s, Scale scale);

/// One quantity over a run, interpolated between its samples.
class TimeSeries {
  public:
    /// `samples` rise in time. Missing values, and rows more than one and a half intervals apart,
    /// are gaps. Throws an InputError, starting with `name`, for a gap that has no rule.
    TimeSeries(const std::vector<Sample>& samples, Scale scale, const Window& window,
               const SeriesOptions& options, const std::string& name);

    [[nodiscard]] double at(double time_s) const;
    /// The times strictly inside the run at which a filled gap makes the value jump.
    [[nodiscard]] std::vector<double> jumps() const;
    /// The points that the run uses, gaps filled. A time that stands twice is a jump.
    [[nodiscard]] const std::vector<Sample>& knots() const { return knots_; }
    /// For the log: the gaps that were filled.
    [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

  private:
    Scale scale_;
    double duration_s_;
    std::vector<Sample> knots_;
    std::vector<std::string> warnings_;
};

} // namespace beltsim::drivers
