#include "config/bound_formula.hpp"
#include "config/recent.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace beltsim::config {
namespace {

class PlasmapauseFormula {
  public:
    PlasmapauseFormula(const Node& node, Draft& draft)
        : formula_(node, draft), kp_(draft.kp), place_(node.place()) {}

    double operator()(double time_s) const {
        return known_.at(time_s, 0, [&] { return find(time_s); });
    }

  private:
    [[nodiscard]] double find(double time_s) const {
        const double l_star =
            formula_({.time_s = time_s, .kp = kp_ ? kp_->at(just_before(time_s)) : 0});
        if (!std::isfinite(l_star) || l_star < 0) {
            throw InputError(fmt::format("{}: the formula gives {:g} at t = {:g} s. It must be "
                                         "finite and not negative.",
                                         place_, l_star, time_s));
        }
        return l_star;
    }

    BoundFormula formula_;
    std::shared_ptr<const indices::KpSeries> kp_;
    std::string place_;
    mutable Recent known_;
};

/// The mean, around an orbit, of how far a plasmapause at `spread` cos φ lies beyond x.
double mean_excess(double x, double spread) {
    if (std::abs(x) >= spread) {
        return std::max(-x, 0.0);
    }
    return (std::sqrt(spread * spread - x * x) - x * std::acos(x / spread)) / std::numbers::pi;
}

} // namespace

void read_plasmapause(const Node& root, Draft& draft) {
    if (!root.has("plasmapause")) {
        return;
    }
    const Node& node = root["plasmapause"];
    const bool is_shared = node.kind() == json::Kind::object;
    if (is_shared) {
        draft.plasmapause_spread = node["spread"].number();
    }
    if (!is_shared || node.has("formula")) {
        const auto formula =
            std::make_shared<const PlasmapauseFormula>(is_shared ? node["formula"] : node, draft);
        draft.run.plasmapause = [formula](double time_s) { return (*formula)(time_s); };
    }
}

std::function<double(double)> Draft::plasmapause(const Node& user) {
    if (!run.plasmapause) {
        require_kp(user);
    }
    uses_plasmapause = true;
    return run.plasmapause;
}

std::function<double(const engine::Point&)> Draft::plasmasphere(const Node& user) {
    if (!plasmapause_spread) {
        return [edge = plasmapause(user)](const engine::Point& at) {
            return at.l_star < edge(at.time_s) ? 1.0 : 0.0;
        };
    }
    // A lone shell is as good as a line.
    const std::vector<double> edges =
        run.model.radial ? run.model.radial->l_edges : std::vector{0.0, 1e-6};
    const auto share_at = [edges, edge = plasmapause(user),
                           spread = *plasmapause_spread](const engine::Point& at) {
        const auto above = std::upper_bound(edges.begin() + 1, edges.end() - 1, at.l_star);
        const double half = 0.5 * (*above - *(above - 1));
        const double x = at.l_star - edge(at.time_s);
        if (std::abs(x) >= spread + half) {
            return x < 0 ? 1.0 : 0.0;
        }
        const double share =
            (mean_excess(x - half, spread) - mean_excess(x + half, spread)) / (2 * half);
        return std::clamp(share, 0.0, 1.0);
    };
    return [share_at, known = known_shares](const engine::Point& at) {
        return known->at(at.time_s, at.l_star, [&] { return share_at(at); });
    };
}

} // namespace beltsim::config
