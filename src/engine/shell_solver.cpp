#include "engine/shell_solver.hpp"

namespace beltsim::engine {

ShellSolver::ShellSolver(const Model& model, const ShellLayout& layout, ShellTerms& terms)
    : model_(model), layout_(layout), terms_(terms), fits_(model.fits_fluxes()),
      largest_mass_(std::ranges::max(layout.mass)) {}

void ShellSolver::begin(const fv::Array& profile, double span_s) {
    const fv::single::TensorSum* tensors = terms_.single_tensors();
    if (tensors == nullptr) {
        begin_precisely(profile);
        return;
    }
    thread_local fv::single::Solver of_thread;
    single_ = &of_thread;
    profile_ = &profile;
    single_->load(*tensors, terms_.scales(), largest_mass_ / span_s,
                  fits_ ? profile : std::span<const double>{});
}

void ShellSolver::begin_precisely(const fv::Array& profile) {
    single_ = nullptr;
    if (!solver_) {
        solver_.emplace(layout_.mesh, model_.solver);
        if (fits_) {
            fit_.emplace(layout_.mesh);
            fitted_.emplace(layout_.mesh.shape());
        }
    }
    fluxes_ = &terms_.fluxes();
    if (fits_) {
        fit_->apply(*fluxes_, profile, *fitted_);
        fluxes_ = &*fitted_;
    }
}

fv::Problem ShellSolver::problem(const Stage& stage) const {
    return {layout_.mesh, *fluxes_, stage.weight, stage.target, {}};
}

fv::Outcome ShellSolver::solve(const fv::SolverSettings& settings, const Stage& stage,
                               fv::Array& f) {
    fv::Outcome tried;
    if (single_ != nullptr) {
        tried = single_->solve(settings, stage.weight, stage.target, f);
        if (tried.converged) {
            return tried;
        }
        begin_precisely(*profile_);
    }
    return solver_->resume(problem(stage), f, tried.iterations);
}

void ShellSolver::guess(const Stage& stage, fv::Array& f) {
    if (!model_.solver.accelerate && model_.solver.scheme != fv::Scheme::linear) {
        solver_->guess_from_linear_scheme(problem(stage), f);
    }
}

void ShellSolver::damp(const Stage& stage, const fv::Array& f, fv::Array& values) {
    if (single_ != nullptr) {
        single_->damp(values);
    } else {
        solver_->damp(problem(stage), f, values);
    }
}

} // namespace beltsim::engine
