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

RadialRates rates_at(const Radial& radial, const std::deque<Shell>& shells, Moment now) {
    const std::vector<double>& edges = radial.l_edges;
    RadialRates rates{.outer_side = radial.side_at(now.time_s, now.kp)};
    for (const RadialTerm& term : radial.diffusion) {
        std::ranges::transform(
            edges, rates.conductivity.emplace_back(edges.size()).begin(), [&](double edge) {
                return term.rate.at({0, 0, edge, now.time_s, now.kp}) / (edge * edge);
            });
    }
    if (radial.last_closed_shell && !radial.side_follows_last_closed) {
        rates.openings = openings_at(radial, shells, now, rates.outer_side);
    }
    return rates;
}

/// Moves a mean by a share of the way to further rates.
void blend(const RadialRates& rates, double share, RadialRates& mean) {
    for (std::size_t term = 0; term < mean.conductivity.size(); ++term) {
        std::vector<double>& own = mean.conductivity[term];
        std::ranges::transform(own, rates.conductivity[term], own.begin(),
                               [&](double a, double b) { return (1 - share) * a + share * b; });
    }
    mean.outer_side = std::lerp(mean.outer_side, rates.outer_side, share);
}

RadialPart part_of(const Radial& radial, std::span<const Piece> pieces,
                   std::span<const RadialRates> rates, double late_from) {
    RadialPart part{pieces.front().from, pieces.back().to, {rates.front(), rates.front()}};
    Staged<double> total;
    for (std::size_t n = 0; n < pieces.size() && pieces.size() > 1; ++n) {
        const double length = part.to - part.from;
        const auto [early, late] = stage_weights((pieces[n].from - part.from) / length,
                                                 (pieces[n].to - part.from) / length, late_from);
        total = {total.early + early, total.late + late};
        blend(rates[n], early > 0 ? early / total.early : 0, part.rates.early);
        blend(rates[n], late > 0 ? late / total.late : 0, part.rates.late);
    }
    for (RadialRates* stage : {&part.rates.early, &part.rates.late}) {
        for (std::vector<double>& conductivity : stage->conductivity) {
            end_at(stage->outer_side, radial.l_edges, conductivity);
        }
    }
    return part;
}

} // namespace

double Radial::side_at(double time_s, double kp) const {
    const Point now{.time_s = time_s, .kp = kp};
    return std::min({l_edges.back(), outer_side ? outer_side.at(now) : HUGE_VAL,
                     side_follows_last_closed ? last_closed_shell.at(now) : HUGE_VAL});
}

std::vector<RadialPart> radial_parts(const Radial& radial, const std::deque<Shell>& shells,
                                     const Interval& step) {
    constexpr double far_l = 0.25;
    const std::vector<Piece> whole{{0, 1, step.at(0.5)}};
    const std::span<const Piece> pieces = step.pieces.empty() ? whole : step.pieces;
    std::vector<RadialRates> rates(pieces.size());
    std::ranges::transform(pieces, rates.begin(), [&](const Piece& piece) {
        return rates_at(radial, shells, piece.middle);
    });
    const auto go_together = [&](const RadialRates& a, const RadialRates& b) {
        return !a.any_open() && !b.any_open() &&
               !(radial.side_follows_last_closed && std::abs(a.outer_side - b.outer_side) > far_l);
    };
    std::vector<RadialPart> parts;
    for (std::size_t first = 0, end = 1; first < pieces.size(); first = end++) {
        while (end < pieces.size() && go_together(rates[first], rates[end])) {
            ++end;
        }
        parts.push_back(part_of(radial, pieces.subspan(first, end - first),
                                std::span(rates).subspan(first, end - first), step.late_from));
    }
    return parts;
}

} // namespace beltsim::engine
