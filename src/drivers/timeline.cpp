#include "drivers/timeline.hpp"

#include "drivers/gaps.hpp"

#include <algorithm>
#include <cmath>
#include <deque>

namespace beltsim::drivers {

Timeline::Timeline(std::vector<double> edges_s)
    : edges_s_(std::move(edges_s)),
      first_(std::ranges::lower_bound(edges_s_, -same_time_s) - edges_s_.begin()) {}

std::size_t Timeline::piece_at(double time_s) const {
    // Most timelines are even, so that this guess is right.
    const double share = (time_s - edges_s_.front()) / (edges_s_.back() - edges_s_.front());
    const auto guess = static_cast<std::size_t>(std::clamp(share, 0.0, 1.0) * double(size()));
    if (guess >= first_ && guess < size() && edges_s_[guess] < time_s &&
        time_s <= edges_s_[guess + 1]) {
        return guess;
    }
    const auto begin = edges_s_.begin() + static_cast<std::ptrdiff_t>(first_) + 1;
    return std::lower_bound(begin, edges_s_.end() - 1, time_s) - edges_s_.begin() - 1;
}

std::size_t Timeline::any_piece_at(double time_s) const {
    return std::lower_bound(edges_s_.begin() + 1, edges_s_.end() - 1, time_s) - edges_s_.begin() -
           1;
}

std::vector<double> running_largest(std::span<const double> values, const Timeline& timeline,
                                    double over_s) {
    std::vector<double> largest(values.size());
    std::deque<std::size_t> falling;
    for (std::size_t piece = 0; piece < values.size(); ++piece) {
        while (!falling.empty() && values[falling.back()] <= values[piece]) {
            falling.pop_back();
        }
        falling.push_back(piece);
        while (timeline.edges_s()[falling.front() + 1] + over_s <= timeline.edges_s()[piece]) {
            falling.pop_front();
        }
        largest[piece] = values[falling.front()];
    }
    return largest;
}

std::vector<double> fading_mean(std::span<const double> values, const Timeline& timeline,
                                double memory_s) {
    std::vector<double> mean(values.size());
    double sum = 0;
    double weight = 0;
    double share = 0;
    for (std::size_t piece = 0; piece < values.size(); ++piece) {
        if (piece == 0 || timeline.span_s(piece) != timeline.span_s(piece - 1)) {
            share = -std::expm1(-timeline.span_s(piece) / memory_s);
        }
        sum += share * (values[piece] - sum);
        weight += share * (1 - weight);
        mean[piece] = sum / weight;
    }
    return mean;
}

} // namespace beltsim::drivers
