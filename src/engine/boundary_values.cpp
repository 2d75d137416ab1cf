#include "engine/boundary_values.hpp"

#include "engine/layout.hpp"
#include "fv/rows.hpp"
#include "fv/vector_math.hpp"

#include <algorithm>
#include <limits>

namespace beltsim::engine {
namespace {

BELTSIM_KERNEL void exponentiate(std::span<double> values) {
    const std::size_t size = values.size();
#pragma omp simd
    for (std::size_t k = 0; k < size; ++k) {
        values[k] = fv::vector_exp(values[k]);
    }
}

} // namespace

int BoundaryValues::add(Route route, const Point& point) {
    const int number = static_cast<int>(values_.size());
    values_.emplace_back();
    const auto above = std::upper_bound(knots_.begin() + 1, knots_.end(), point.l_star);
    const int knot = static_cast<int>(above - knots_.begin()) - 1;
    const double share = above == knots_.end()
                             ? 0
                             : std::max(0.0, (point.l_star - above[-1]) / (*above - above[-1]));
    Side& side = sides_.at(static_cast<std::size_t>(route));
    side.first_knot = side.members.empty() ? knot : std::min(side.first_knot, knot);
    side.last_knot = std::max(side.last_knot, share > 0 ? knot + 1 : knot);
    side.members.push_back({number, point, knot, share});
    return number;
}

BoundaryValues::Ends BoundaryValues::ends_of(const Field& field, const Point& point,
                                             const Interval& step) {
    const Ends ends = step.staged(field, point, 1);
    const bool slopes = field.uses_time && step.pieces.empty() && step.size_s > 0;
    return {slopes ? step.value(field, point, 0) : ends.early, ends.late};
}

void BoundaryValues::lay_out_spectrum(const EnergyAxis& axis, Side& side) {
    const double least = axis.edges_mev.front();
    const int steps = 2 * static_cast<int>(axis.edges_mev.size() - 1);
    const double width = std::log(axis.edges_mev.back() / least) / steps;
    for (int n = 0; n <= steps; ++n) {
        side.energies_mev.push_back(least * std::exp(n * width));
    }
    for (Member& member : side.members) {
        member.level =
            std::clamp(std::log(member.point.energy_mev / least) / width, 0.0, steps - 1e-9);
    }
}

void BoundaryValues::sample(const Model& model, const Interval& step) {
    is_staged_ = !step.pieces.empty();
    for (std::size_t index = 0; index < sides_.size(); ++index) {
        Side& side = sides_[index];
        if (side.members.empty()) {
            continue;
        }
        const Boundary& boundary = boundary_of(model, static_cast<Route>(index));
        const bool initial = boundary.kind == Boundary::Kind::initial;
        const Field& field = initial ? model.initial_psd : boundary.psd;
        const Interval origin{0, 0, initial ? model.drivers.kp_at(0) : 0};
        const Interval& when = initial ? origin : step;
        if (field.uses_time && !initial) {
            side.freshness = {};
        }
        const bool changed = side.freshness.renew(field, when, 1, [&] {
            for (Member& member : side.members) {
                member.unscaled = ends_of(field, member.point, when);
            }
        });
        if (boundary.spectrum && side.energies_mev.empty()) {
            lay_out_spectrum(model.energy, side);
        }
        if (changed || boundary.scale || boundary.spectrum) {
            scale(boundary, step, side);
        }
    }
}

void BoundaryValues::scale(const Boundary& boundary, const Interval& step, Side& side) {
    scales_.assign(knots_.size() + 1, {1, 1});
    for (int knot = side.first_knot; boundary.scale && knot <= side.last_knot; ++knot) {
        scales_[knot] = ends_of(boundary.scale, {0, 0, knots_[knot]}, step);
    }
    log_spectrum_.clear();
    for (const double energy_mev : side.energies_mev) {
        const auto [early, late] = ends_of(boundary.spectrum, {0, energy_mev}, step);
        log_spectrum_.push_back({std::log(early + 1e-300), std::log(late + 1e-300)});
    }
    const auto between = [](const std::vector<Ends>& knots, int below, double share) {
        const Ends& a = knots[below];
        const Ends& b = knots[below + 1];
        return Ends{a.early + share * (b.early - a.early), a.late + share * (b.late - a.late)};
    };
    spectrum_.assign(2 * side.members.size(), 1);
    if (boundary.spectrum) {
        for (double* next = spectrum_.data(); const Member& member : side.members) {
            const auto below = static_cast<int>(member.level);
            const Ends logs = between(log_spectrum_, below, member.level - below);
            *next++ = logs.early;
            *next++ = logs.late;
        }
        exponentiate(spectrum_);
    }
    fv::Bounds range{std::numeric_limits<double>::infinity(), 0};
    for (const double* next = spectrum_.data(); const Member& member : side.members) {
        auto [early, late] = between(scales_, member.knot, member.share);
        early = early * *next++ * member.unscaled.early;
        late = late * *next++ * member.unscaled.late;
        values_[member.number] = {early, late};
        range = {fv::lesser(range.lower, fv::lesser(early, late)),
                 fv::greater(range.upper, fv::greater(early, late))};
    }
    side.range = range;
}

void BoundaryValues::widen(fv::Bounds& bounds) const {
    for (const Side& side : sides_) {
        if (!side.members.empty()) {
            bounds = {std::min(bounds.lower, side.range.lower),
                      std::max(bounds.upper, side.range.upper)};
        }
    }
}

} // namespace beltsim::engine
