#include "config/run/formulas/bound_formula.hpp"
#include "config/run/formulas/recent.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace beltsim::config {
namespace {

class PlasmapauseFormula {
  public:
    PlasmapauseFormula(const Node& node, Draft& draft)
        : formula_(node, draft), kp_(draft.course.sources.kp), place_(node.place()) {}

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

/// The share of a shell that is inside a plasmapause which moves by `spread` around the Earth.
std::function<double(const engine::Point&)> shared_plasmasphere(const RunConfig& run,
                                                                double spread) {
    // A lone shell is as good as a line.
    const std::vector<double> edges =
        run.model.radial ? run.model.radial->l_edges : std::vector{0.0, 1e-6};
    const auto share_at = [edges, edge = run.plasmapause, spread](const engine::Point& at) {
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
    return [share_at, known = std::make_shared<Recent>()](const engine::Point& at) {
        return known->at(at.time_s, at.l_star, [&] { return share_at(at); });
    };
}

} // namespace

void read_plasmapause(const Node& root, Draft& draft) {
    const Node* node = root.has("plasmapause") ? &root["plasmapause"] : nullptr;
    const bool is_shared = node != nullptr && node->kind() == json::Kind::object;
    if (node != nullptr && (!is_shared || node->has("formula"))) {
        const auto formula = std::make_shared<const PlasmapauseFormula>(
            is_shared ? (*node)["formula"] : *node, draft);
        draft.run.plasmapause = [formula](double time_s) { return (*formula)(time_s); };
    }
    if (is_shared) {
        draft.plasmasphere = shared_plasmasphere(draft.run, (*node)["spread"].number());
    } else {
        draft.plasmasphere = [edge = draft.run.plasmapause](const engine::Point& at) {
            return at.l_star < edge(at.time_s) ? 1.0 : 0.0;
        };
    }
}

void use_plasmapause(const Node& user, Draft& draft) {
    if (!draft.run.plasmapause) {
        draft.course.sources.require_kp(user.place());
    }
    draft.uses_plasmapause = true;
}

} // namespace beltsim::config
