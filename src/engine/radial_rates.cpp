#include "engine/radial_rates.hpp"

#include <algorithm>

namespace beltsim::engine {
namespace {

/// `way` leads from the cell's centre to the next one out, or to the outer side.
Opening opening_of(const ShellLayout& layout, double way, double last_closed) {
    const double closed = last_closed - layout.l_star;
    if (closed <= 0) {
        const double depth = std::min(-closed / layout.thickness, 1.0);
        return {0.5 + depth * (1 - 0.5 * depth), 0};
    }
    const double open = std::max(way - closed, 0.0);
    return {open * open / (2 * way * layout.thickness), std::min(closed / way, 1.0)};
}

std::vector<std::vector<Opening>> openings_at(const Radial& radial, const std::deque<Shell>& shells,
                                              Moment now, double outer_side) {
    std::vector<std::vector<Opening>> all;
    double next = outer_side;
    for (std::size_t n = shells.size(); n-- > 0;) {
        const ShellLayout& layout = shells[n].layout();
        if (layout.l_star >= outer_side) {
            continue;
        }
        std::vector<Opening> own;
        own.reserve(layout.column_y.size());
        for (const double y : layout.column_y) {
            own.push_back(opening_of(layout, next - layout.l_star,
                                     radial.last_closed_shell.at({y, 0, 0, now.time_s, now.kp})));
        }
        // The outermost shell holds the widest range of angles, and is the first to open.
        if (std::ranges::max(own, {}, &Opening::share).share == 0) {
            break;
        }
        all.resize(shells.size());
        all[n] = std::move(own);
        next = layout.l_star;
    }
    return all;
}

/// Takes the resistance out of the part of each link that lies beyond the outer side.
void end_at(double outer_side, const std::vector<double>& edges,
            std::vector<double>& conductivity) {
    constexpr double least_share = 1e-6;
    for (std::size_t n = 1; n < edges.size(); ++n) {
        const double from = 0.5 * (edges[n - 1] + edges[n]);
        const double to = n + 1 < edges.size() ? 0.5 * (edges[n] + edges[n + 1]) : edges[n];
        conductivity[n] /= std::clamp((outer_side - from) / (to - from), least_share, 1.0);
    }
}

} // namespace

double Radial::side_at(double time_s, double kp) const {
    const Point now{.time_s = time_s, .kp = kp};
    return std::min({l_edges.back(), outer_side ? outer_side.at(now) : HUGE_VAL,
                     side_follows_last_closed ? last_closed_shell.at(now) : HUGE_VAL});
}

std::vector<RadialRates> radial_rates(const Radial& radial, const std::deque<Shell>& shells,
                                      const Interval& step) {
    const std::vector<double>& edges = radial.l_edges;
    const std::vector<Piece> whole{{0, 1, step.at(0.5)}};
    std::vector<RadialRates> parts;
    for (const Piece& piece : step.pieces.empty() ? whole : step.pieces) {
        const auto [time_s, kp] = piece.middle;
        RadialRates rates{piece.from, piece.to, {}, radial.side_at(time_s, kp)};
        for (const RadialTerm& term : radial.diffusion) {
            std::ranges::transform(
                edges, rates.conductivity.emplace_back(edges.size()).begin(), [&](double edge) {
                    return term.rate.at({0, 0, edge, piece.middle.time_s, piece.middle.kp}) /
                           (edge * edge);
                });
        }
        if (radial.last_closed_shell && !radial.side_follows_last_closed) {
            rates.openings = openings_at(radial, shells, piece.middle, rates.outer_side);
        }
        if (rates.any_open() || parts.empty() || parts.back().any_open()) {
            parts.push_back(std::move(rates));
            continue;
        }
        RadialRates& mean = parts.back();
        const double weight = (rates.to - rates.from) / (rates.to - mean.from);
        for (std::size_t term = 0; term < mean.conductivity.size(); ++term) {
            std::vector<double>& own = mean.conductivity[term];
            std::ranges::transform(own, rates.conductivity[term], own.begin(),
                                   [&](double a, double b) { return std::lerp(a, b, weight); });
        }
        mean.outer_side = std::lerp(mean.outer_side, rates.outer_side, weight);
        mean.to = rates.to;
    }
    for (RadialRates& part : parts) {
        for (std::vector<double>& conductivity : part.conductivity) {
            end_at(part.outer_side, edges, conductivity);
        }
    }
    return parts;
}

} // namespace beltsim::engine
