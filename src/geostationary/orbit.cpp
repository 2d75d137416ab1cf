#include "geostationary/orbit.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <stdexcept>

namespace beltsim::geostationary {
namespace {

struct Share {
    int index;
    double weight;
};

/// The two nodes around a position, on a circle of `count` nodes.
std::array<Share, 2> around(double position, int count) {
    const double turned = position - count * std::floor(position / count);
    const int below = static_cast<int>(turned);
    return {{{below % count, 1 - (turned - below)}, {(below + 1) % count, turned - below}}};
}

int count_of(const std::vector<Orbit::Row>& rows, double Orbit::Row::*axis) {
    std::set<double> values;
    for (const Orbit::Row& row : rows) {
        values.insert(row.*axis);
    }
    return static_cast<int>(values.size());
}

} // namespace

Orbit::Orbit(const std::vector<Row>& rows)
    : longitudes_(count_of(rows, &Row::longitude_deg)), kps_(count_of(rows, &Row::kp)),
      local_times_(count_of(rows, &Row::local_time_h)) {
    const int size = static_cast<int>(rows.size());
    if (size == 0 || size % (longitudes_ * kps_ * local_times_) != 0) {
        throw std::invalid_argument("the rows do not fill a grid");
    }
    first_longitude_deg_ = rows.front().longitude_deg;
    angles_ = size / (longitudes_ * kps_ * local_times_);
    const int per_kp = local_times_ * angles_;
    for (int n = 0; n < size; ++n) {
        const Row& row = rows[n];
        const int longitude = n / (per_kp * kps_);
        const int hour = n / angles_ % local_times_;
        const bool is_open = std::isnan(row.shell.l_star);
        if (row.longitude_deg != first_longitude_deg_ + 360.0 * longitude / longitudes_ ||
            row.kp != n / per_kp % kps_ || row.local_time_h != 24.0 * hour / local_times_ ||
            (is_open && row.kp == 0)) {
            throw std::invalid_argument("the rows are not in the order of an even grid");
        }
        sights_.push_back(is_open ? sights_[n - per_kp]
                                  : Sight{row.weight, row.shell.l_star, dipole_image(row.shell)});
    }
}

View Orbit::view(double longitude_deg, double kp, std::optional<double> local_time_h) const {
    View all;
    if (!local_time_h) {
        for (int hour = 0; hour < local_times_; ++hour) {
            for (Sight sight : view(longitude_deg, kp, 24.0 * hour / local_times_)) {
                sight.weight /= local_times_;
                all.push_back(sight);
            }
        }
        return all;
    }
    all.resize(angles_);
    for (const Share place :
         around((longitude_deg - first_longitude_deg_) / 360 * longitudes_, longitudes_)) {
        for (const Share level : around(std::clamp(kp, 0.0, kps_ - 1.0), kps_)) {
            for (const Share hour : around(*local_time_h / 24 * local_times_, local_times_)) {
                const double weight = place.weight * level.weight * hour.weight;
                const Sight* node =
                    &sights_[((place.index * kps_ + level.index) * local_times_ + hour.index) *
                             angles_];
                for (Sight& sum : all) {
                    sum.weight += weight * node->weight;
                    sum.l_star += weight * node->l_star;
                    sum.image.y = std::min(1.0, sum.image.y + weight * node->image.y);
                    sum.image.momentum_ratio += weight * node->image.momentum_ratio;
                    ++node;
                }
            }
        }
    }
    return all;
}

double Orbit::innermost_shell(double longitude_deg, double kp) const {
    double least = HUGE_VAL;
    for (int hour = 0; hour < local_times_; ++hour) {
        double mean = 0;
        for (const Sight& sight : view(longitude_deg, kp, 24.0 * hour / local_times_)) {
            mean += sight.weight * sight.l_star;
        }
        least = std::min(least, mean);
    }
    return least;
}

} // namespace beltsim::geostationary
