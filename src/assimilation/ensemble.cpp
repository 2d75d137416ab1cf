#include "assimilation/ensemble.hpp"

#include "physics/constants.hpp"

namespace beltsim::assimilation {
namespace {

/// The tether is slack within this factor. Where nothing is measured, it takes in the rest of the
/// logarithm over this time.
constexpr double slack_factor = 1.2;
constexpr double tether_s = physics::seconds_per_day;
/// It pulls no harder beyond this further factor, since measurements have then overruled the model.
constexpr double most_pull = 5;
/// A member's own error need only be small beside the spread.
constexpr double companion_tolerance = 3e-3;

engine::Model as_companion(engine::Model model) {
    model.initial = engine::InitialState::given;
    model.stepping.on_non_convergence = engine::OnNonConvergence::carry_on;
    if (model.solver.criterion == fv::Criterion::cell) {
        model.solver.tolerance = std::max(fv::tolerance_of(model.solver), companion_tolerance);
    }
    return model;
}

/// The tether needs the free run only roughly.
engine::Model as_rough(engine::Model model) {
    constexpr double rough_tolerance = 0.1;
    if (model.radial && model.stepping.step_s > 0 &&
        model.solver.criterion == fv::Criterion::cell) {
        model.stepping.method = engine::TimeMethod::backward_euler;
        model.solver.tolerance = std::max(model.solver.tolerance, rough_tolerance);
    }
    return model;
}

void advance_to(double time_s, engine::Simulation& simulation) {
    while (simulation.time_s() < time_s) {
        simulation.step(time_s);
    }
}

} // namespace

Ensemble::Ensemble(const engine::Model& model, const Plan& plan, const Factors& factors,
                   std::span<const double> psd)
    : free_(as_rough(as_companion(model))), cells_(std::ssize(psd)) {
    free_.set_cell_psd(psd);
    for (int n = 0; n < plan.settings.members; ++n) {
        members_.emplace_back(factors.applied(as_companion(model), plan, n)).set_cell_psd(psd);
    }
}

void Ensemble::reach(double time_s) {
    advance_to(time_s, free_);
    for (engine::Simulation& member : members_) {
        advance_to(time_s, member);
    }
}

Matrix Ensemble::departures(double floor) const {
    Matrix values(cells_, std::ssize(members_));
    for (Eigen::Index n = 0; n < values.cols(); ++n) {
        std::ranges::transform(members_[n].cell_psd(), values.col(n).data(),
                               [&](double f) { return std::log(std::max(f, floor)); });
    }
    to_departures(values, largest_spread);
    return values;
}

void Ensemble::centre_on(std::span<const double> psd, const Matrix& departures) {
    std::vector<double> own(psd.size());
    for (Eigen::Index n = 0; n < departures.cols(); ++n) {
        const double scale = std::sqrt(static_cast<double>(departures.cols() - 1));
        for (Eigen::Index k = 0; k < cells_; ++k) {
            own[k] = psd[k] * std::exp(scale * departures(k, n));
        }
        members_[n].set_cell_psd(own);
    }
}

Matrix Ensemble::log_flux(const Instrument& instrument, double floor) const {
    const engine::OutputGrid& grid = free_.grid();
    Matrix values(std::ssize(grid.l_star.centres) * std::ssize(grid.energy_mev.centres) *
                      std::ssize(grid.pitch_angle_deg.centres),
                  std::ssize(members_));
    for (Eigen::Index n = 0; n < values.cols(); ++n) {
        std::ranges::copy(instrument.log_flux(members_[n].snapshot().psd, floor),
                          values.col(n).data());
    }
    return values;
}

void Ensemble::tether(std::span<double> psd, const std::function<double(std::size_t)>& ignorance,
                      double floor, double span_s) const {
    const std::vector<double> free = free_.cell_psd();
    for (std::size_t k = 0; k < psd.size(); ++k) {
        const double own = std::max(psd[k], floor);
        const double middle = std::max(free[k], floor);
        if (const double allowed =
                std::clamp(own, middle * (1 / slack_factor), middle * slack_factor);
            allowed != own) {
            const double square = std::pow(ignorance(k), 2);
            const double share = -std::expm1(-square * square * span_s / tether_s);
            psd[k] *= std::pow(std::clamp(allowed / own, 1 / most_pull, most_pull), share);
        }
    }
}

void Ensemble::save(std::vector<double>& state) const {
    put(free_.save(), state);
    for (const engine::Simulation& member : members_) {
        put(member.save(), state);
    }
}

void Ensemble::restore(SavedLists& saved, std::span<const double> estimate) {
    const std::span<const double> free = saved.next();
    free_.restore(free);
    cells_ = std::ssize(free_.cell_psd());
    for (engine::Simulation& member : members_) {
        member.restore(saved.next_has(free.size()) ? saved.next() : estimate);
    }
    while (saved.next_has(free.size())) {
        saved.skip(1);
    }
}

} // namespace beltsim::assimilation
