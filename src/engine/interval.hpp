#pragma once

#include "engine/model.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

namespace beltsim::engine {

struct Moment {
    double time_s = 0;
    double kp = 0;
};

/// The part of a step between two jumps of the drivers, with its ends as shares of the step.
struct Piece {
    double from = 0;
    double to = 1;
    Moment middle;
};

inline void add_scaled(double& sum, double weight, double value) { sum += weight * value; }

inline void add_scaled(physics::Tensor& sum, double weight, const physics::Tensor& d) {
    sum = {sum.yy + weight * d.yy, sum.ye + weight * d.ye, sum.ee + weight * d.ee};
}

/// A value for each of a step's two stages.
template <class Value> struct Staged {
    Value early{};
    Value late{};

    /// For the stage that ends at a share of the step.
    [[nodiscard]] const Value& at(double share) const { return share < 1 ? early : late; }
};

/// The shares that a piece has in the means before and after `late_from`. If that is the end of
/// the step, both are the whole mean.
[[nodiscard]] inline Staged<double> stage_weights(double from, double to, double late_from) {
    const double early = (std::min(to, late_from) - std::min(from, late_from)) / late_from;
    return {early, late_from < 1
                       ? (std::max(to, late_from) - std::max(from, late_from)) / (1 - late_from)
                       : early};
}

/// A step.
struct Interval {
    double start_s = 0;
    double size_s = 0;
    /// At its middle.
    double kp = 0;
    /// Empty where no jump of the drivers lies inside it.
    std::vector<Piece> pieces;
    /// The second stage stands for the drivers from this share of the step on. Giving each stage a
    /// span as long as its weight keeps every mean, and lets what is fast end on the last values.
    double late_from = 1;

    /// The moment at a share of the step. Its ends are taken from just inside, since a driver can
    /// jump on them.
    [[nodiscard]] Moment at(double share) const {
        constexpr double inset = 1e-9;
        return {start_s + size_s * (inset + share * (1 - 2 * inset)), kp};
    }

    /// What stands for a function at a place during the step: its value at a share of the step or,
    /// where the drivers jump within it, its mean.
    template <class Value>
    [[nodiscard]] Value value(const Function<Value>& function, Point place, double share) const {
        const auto value_at = [&](Moment now) {
            place.time_s = now.time_s;
            place.kp = now.kp;
            return function.at(place);
        };
        if (pieces.empty() || (!function.uses_time && !function.uses_kp)) {
            return value_at(at(share));
        }
        Value mean{};
        for (const Piece& piece : pieces) {
            add_scaled(mean, piece.to - piece.from, value_at(piece.middle));
        }
        return mean;
    }

    /// The same for each stage.
    [[nodiscard]] Staged<double> staged(const Field& field, Point place, double share) const {
        if (pieces.empty() || (!field.uses_time && !field.uses_kp)) {
            const double whole = value(field, place, share);
            return {whole, whole};
        }
        Staged<double> means;
        for (const auto& [from, to, middle] : pieces) {
            place.time_s = middle.time_s;
            place.kp = middle.kp;
            const double own = field.at(place);
            const auto [early, late] = stage_weights(from, to, late_from);
            means = {means.early + early * own, means.late + late * own};
        }
        return means;
    }
};

/// The step of a size from a time, cut at the jumps that lie clear of its ends.
[[nodiscard]] Interval interval_of(const Drivers& drivers, double start_s, double size_s);

/// Remembers when a function was last evaluated.
class Freshness {
  public:
    /// Calls evaluate(), and returns true, if Interval::value can have changed.
    template <class Value, class Evaluate>
    bool renew(const Function<Value>& function, const Interval& step, double share,
               const Evaluate& evaluate) {
        // A mean equals no other value.
        const Moment now = step.pieces.empty() ? step.at(share) : Moment{NAN, NAN};
        const bool stale =
            function && (!last_ || (function.uses_time && now.time_s != last_->time_s) ||
                         (function.uses_kp && now.kp != last_->kp));
        if (stale) {
            last_.reset();
            evaluate();
            last_ = now;
        }
        return stale;
    }

  private:
    std::optional<Moment> last_;
};

} // namespace beltsim::engine
