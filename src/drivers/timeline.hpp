#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace beltsim::drivers {

/// How far before its start a run takes drivers into account, where its files have them.
inline constexpr double lead_in_s = 30 * 86400;

/// The pieces of time within which every index and variable is constant: hours, cut where an index
/// changes. They start before the run, and none depends on where it ends.
class Timeline {
  public:
    /// Seconds since the run's start, rising, with zero among them.
    explicit Timeline(std::vector<double> edges_s);

    [[nodiscard]] const std::vector<double>& edges_s() const { return edges_s_; }
    [[nodiscard]] std::size_t size() const { return edges_s_.size() - 1; }
    /// The piece that starts the run.
    [[nodiscard]] std::size_t first() const { return first_; }
    [[nodiscard]] double span_s(std::size_t piece) const {
        return edges_s_[piece + 1] - edges_s_[piece];
    }
    [[nodiscard]] double middle_s(std::size_t piece) const {
        return 0.5 * (edges_s_[piece] + edges_s_[piece + 1]);
    }
    /// The piece of the run that holds a time or ends on it.
    [[nodiscard]] std::size_t piece_at(double time_s) const;
    /// The same among all pieces, those before the run too. Beyond the ends it is the nearest.
    [[nodiscard]] std::size_t any_piece_at(double time_s) const;

  private:
    std::vector<double> edges_s_;
    std::size_t first_;
};

/// The largest value of each piece and of the time before it.
[[nodiscard]] std::vector<double> running_largest(std::span<const double> values,
                                                  const Timeline& timeline, double over_s);

/// The mean up to the end of each piece, with weights that fall exponentially into the past. It
/// starts as the plain mean of the time that there is.
[[nodiscard]] std::vector<double> fading_mean(std::span<const double> values,
                                              const Timeline& timeline, double memory_s);

} // namespace beltsim::drivers
