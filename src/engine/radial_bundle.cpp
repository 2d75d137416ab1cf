#include "engine/radial_bundle.hpp"

#include "engine/trend.hpp"
#include "fv/rows.hpp"
#include "physics/dipole.hpp"
#include "physics/kinematics.hpp"

#include <utility>

namespace beltsim::engine {
namespace {

/// A line's particle on the edge between two of its cells, with their first invariant.
Point on_edge(const Point& inner, const Point& outer, double l_star) {
    const double y = 0.5 * (inner.y + outer.y);
    const double shrinking = outer.l_star / l_star;
    const double pc =
        physics::momentum_mev(outer.energy_mev) * outer.y / y * shrinking * std::sqrt(shrinking);
    return {y, physics::kinetic_energy_mev(pc), l_star};
}

/// The next bundle reads that row. No processor follows so many arrays by itself.
[[gnu::always_inline]] inline void fetch_next_row(const double* row, int count) {
    constexpr int in_a_line = 8;
    for (int k = count + 2; k < 2 * count + 2; k += in_a_line) {
        __builtin_prefetch(row + k);
    }
}

} // namespace

struct RadialBundle::Work {
    lanes::Factors factors;
    fv::Array from;
    fv::Array hold;
    fv::Array g;
    fv::Array to;
    fv::Array scratch;
};

RadialBundle::RadialBundle(const Radial& radial, const std::deque<Shell>& shells,
                           const RadialLines& lines, const std::vector<const RadialLine*>& members)
    : boundary_(&lines.boundary) {
    int first_shell = static_cast<int>(shells.size());
    int end_shell = 0;
    for (const RadialLine* line : members) {
        first_shell = std::min(first_shell, line->first_shell);
        end_shell = std::max(end_shell, line->first_shell + line->shells);
    }
    const int first_column = members.front()->column;
    const int end_column = members.back()->column + 1;
    width_ = (end_column - first_column + lanes::vector_width - 1) / lanes::vector_width *
             lanes::vector_width;
    for (int n = first_shell; n < end_shell; ++n) {
        const ShellLayout& layout = shells[n].layout();
        const int from = std::max(first_column, layout.first_column);
        const int row = members.front()->row - layout.first_row;
        const bool has_row = row >= 0 && row < layout.mesh.shape().ny && from < end_column;
        const int column = from - layout.first_column;
        strips_.push_back(has_row ? Strip{n, row, layout.mesh.shape().index(column, row),
                                          from - first_column, end_column - from, column}
                                  : Strip{n, 0, 0, 0, 0, 0});
    }
    capacity_.resize((strips_.size() + 2) * width_);
    reach_ = escape_rate_ = link_ = capacity_;
    for (const RadialLine* line : members) {
        const int first =
            (line->first_shell - first_shell + 1) * width_ + line->column - first_column;
        members_.push_back({line, first, first + (line->shells - 1) * width_});
        for (int n = 0, k = first; n < line->shells; ++n, k += width_) {
            const ShellLayout& layout = shells[line->first_shell + n].layout();
            const Site& site = layout.sites[lines.nodes[line->offset + n]];
            capacity_[k] = layout.thickness / (layout.l_star * layout.l_star);
            escape_rate_[k] = 2 / physics::drift_period_s(site.y, site.energy_mev, layout.l_star);
            if (n > 0) {
                const double before = shells[line->first_shell + n - 1].layout().l_star;
                reach_[k - width_] = 1 / (layout.l_star - before);
            }
        }
        const auto to_end = [&](const LineEnd& end) {
            return end.value < 0 ? 0 : 1 / end.distance;
        };
        reach_[first - width_] = to_end(line->inner);
        reach_[members_.back().last] = to_end(line->outer);
    }
    scale_reach(radial, shells, lines);
}

void RadialBundle::scale_reach(const Radial& radial, const std::deque<Shell>& shells,
                               const RadialLines& lines) {
    term_reach_.assign(radial.diffusion.size(), reach_);
    for (const auto& [line, first, last] : members_) {
        const auto cell = [&, line = line](int n) {
            n = std::clamp(n, 0, line->shells - 1);
            const ShellLayout& layout = shells[line->first_shell + n].layout();
            const Site& site = layout.sites[lines.nodes[line->offset + n]];
            return Point{site.y, site.energy_mev, layout.l_star};
        };
        for (int n = 0, k = first - width_; k <= last; ++n, k += width_) {
            const Point at = on_edge(cell(n - 1), cell(n), radial.l_edges[line->first_shell + n]);
            for (std::size_t term = 0; term < term_reach_.size(); ++term) {
                const Field& scale = radial.diffusion[term].particle_scale;
                term_reach_[term][k] *= scale && reach_[k] > 0 ? scale.at(at) : 1;
            }
        }
    }
}

RadialBundle::Work& RadialBundle::work_space() const {
    thread_local Work work;
    if (const std::size_t size = capacity_.size(); work.from.size() < size) {
        for (fv::Array* array : {&work.factors.keep, &work.factors.inward, &work.factors.outward,
                                 &work.factors.share, &work.from, &work.hold, &work.g, &work.to}) {
            array->resize(size);
        }
        work.scratch.resize(2 * size);
    }
    return work;
}

BELTSIM_KERNEL void RadialBundle::gather(const ShellArrays& from, fv::Array& x) const {
    std::fill_n(x.begin(), capacity_.size(), 0.0);
    for (int level = 1; const Strip& strip : strips_) {
        const double* row = from[strip.shell]->data() + strip.first_node;
        double* lane = x.data() + level++ * width_ + strip.first_lane;
        fetch_next_row(row, strip.count);
#pragma omp simd simdlen(lanes::vector_width)
        for (int k = 0; k < strip.count; ++k) {
            lane[k] = row[k];
        }
    }
}

BELTSIM_KERNEL void RadialBundle::scatter(const fv::Array& x, const ShellArrays& to) const {
    for (int level = 1; const Strip& strip : strips_) {
        const int first = level++ * width_ + strip.first_lane;
        const double *capacity = capacity_.data() + first, *lane = x.data() + first;
        double* row = to[strip.shell]->data() + strip.first_node;
        fetch_next_row(row, strip.count);
#pragma omp simd simdlen(lanes::vector_width)
        for (int k = 0; k < strip.count; ++k) {
            const double value = lane[k];
            const double kept = row[k];
            row[k] = capacity[k] > 0 ? value : kept;
        }
    }
}

void RadialBundle::set_rates(const RadialRates& rates) {
    const int first_edge = strips_.front().shell;
    for (std::size_t term = 0; term < term_reach_.size(); ++term) {
        lanes::add_scaled_levels(extent(), term_reach_[term].data(),
                                 &rates.conductivity[term][first_edge], term == 0, link_.data());
    }
    has_sink_ = false;
    cut_.clear();
    for (int level = 1; const Strip& strip : strips_) {
        const int first = level++ * width_ + strip.first_lane;
        if (!rates.any_open() || rates.openings[strip.shell].empty()) {
            continue;
        }
        if (!std::exchange(has_sink_, true)) {
            sink_.assign(capacity_.size(), 0.0);
        }
        for (int n = 0; n < strip.count; ++n) {
            open_cell(first + n, rates.openings[strip.shell][strip.first_column + n]);
        }
    }
}

/// Where diffusion outruns the loss, a cell loses by its open share. Where it does not, an open
/// centre has the whole loss, and a closed one only what diffuses to the last closed shell.
void RadialBundle::open_cell(int k, Opening opening) {
    const double whole = capacity_[k] * escape_rate_[k];
    if (whole == 0) {
        return;
    }
    const double link = link_[k] > 0 ? link_[k] : link_[k - width_];
    if (opening.closed_way == 0) {
        sink_[k] = whole * std::lerp(1.0, opening.share, link / (link + 0.5 * whole));
    } else if (opening.share > 0) {
        const double reaching = link / (link + opening.closed_way * opening.share * whole);
        sink_[k] = whole * opening.share * reaching;
        link_[k] *= reaching;
        cut_.push_back(k);
    }
}

void RadialBundle::fit(const ShellArrays& f, const ShellArrays& rate, double span_s) {
    Work& work = work_space();
    gather(f, work.from);
    gather(rate, work.to);
    follow_rate(std::span(work.from).first(capacity_.size()), work.to, span_s, work.g);
    set_ends(0.5, work.g);
    // The slope across a cut link is not the profile's.
    std::ranges::copy(reach_, work.hold.begin());
    for (const int k : cut_) {
        work.hold[k] = 0;
    }
    fit_.resize(link_.size(), 1);
    lanes::fit_links(extent(), capacity_.data(), work.hold.data(), work.g.data(),
                     work.scratch.data(), fit_.data());
}

void RadialBundle::apply_fit() { lanes::multiply(fit_, link_.data()); }

void RadialBundle::set_ends(double share, fv::Array& x) const {
    for (const auto& [line, first, last] : members_) {
        const bool is_open = has_sink_ && line->outer.side == Route::outer_l && sink_[last] > 0;
        x[first - width_] = line->inner.value < 0 ? 0 : boundary_->at(line->inner.value, share);
        x[last + width_] =
            line->outer.value < 0 || is_open ? 0 : boundary_->at(line->outer.value, share);
    }
}

Sweep RadialBundle::solve(const RadialStage& stage, std::span<Ledger> rates) const {
    Work& work = work_space();
    gather(stage.from, work.from);
    set_ends(stage.share, work.from);
    gather(stage.pull, work.hold);
    lanes::find_holds(extent(), stage.span_s, work.hold.data());
    double* outside = work.scratch.data();
    const auto keeps_bounds = [&] {
        lanes::factor(extent(), capacity_.data(), link_.data(), sink(), work.hold.data(),
                      stage.span_s, work.factors);
        lanes::substitute(extent(), work.factors, work.from.data(), work.g.data());
        return lanes::release(extent(), capacity_.data(), work.hold.data(), work.g.data(),
                              stage.bounds, stage.is_strict, outside, work.to.data());
    };
    const bool is_within = keeps_bounds();
    if (!is_within && stage.is_strict) {
        for (int k = 0; k < extent().size; ++k) {
            work.hold[k] = outside[k % width_] > 0 ? 1 : work.hold[k];
        }
        keeps_bounds();
    }
    scatter(work.to, stage.to);
    return {credit(work.g, rates), is_within || stage.is_strict};
}

Gains RadialBundle::credit(const fv::Array& g, std::span<Ledger> rates) const {
    Gains gains;
    for (const Member& member : members_) {
        const RadialLine& line = *member.line;
        const auto through = [&](const LineEnd& end, int cell, int beyond) {
            const double gained =
                line.electrons_per_unit * link_[std::min(cell, beyond)] * (g[beyond] - g[cell]);
            if (end.side == Route::low_pitch_angle) {
                const Strip& strip = strips_[cell / width_ - 1];
                rates[strip.shell].precipitated[strip.row] -= gained;
            }
            gains[end.side] += gained;
        };
        through(line.inner, member.first, member.first - width_);
        through(line.outer, member.last, member.last + width_);
        for (int k = member.last; has_sink_ && k >= member.first; k -= width_) {
            gains[Route::magnetopause] -= line.electrons_per_unit * sink_[k] * g[k];
        }
    }
    return gains;
}

void RadialBundle::damp(double span_s, const ShellArrays& defect) const {
    Work& work = work_space();
    gather(defect, work.from);
    for (int k = 0; k < extent().size; ++k) {
        work.from[k] = capacity_[k] > 0 ? work.from[k] : 0;
        work.hold[k] = 1;
    }
    lanes::factor(extent(), capacity_.data(), link_.data(), sink(), work.hold.data(), span_s,
                  work.factors);
    lanes::substitute(extent(), work.factors, work.from.data(), work.g.data());
    scatter(work.g, defect);
}

void RadialBundle::exchanges(const ShellArrays& f, std::vector<Exchange>& out) const {
    fv::Array& x = work_space().from;
    gather(f, x);
    set_ends(0, x);
    for (const Member& member : members_) {
        for (int k = member.first; k <= member.last; k += width_) {
            const Strip& strip = strips_[k / width_ - 1];
            const int node = strip.first_node + k % width_ - strip.first_lane;
            const double inward = link_[k - width_];
            const double outward = link_[k];
            Exchange& exchange = out[strip.shell];
            exchange.rate[node] = (inward + outward + (has_sink_ ? sink_[k] : 0)) / capacity_[k];
            exchange.supply[node] =
                (inward * x[k - width_] + outward * x[k + width_]) / capacity_[k];
        }
    }
}

} // namespace beltsim::engine
