#include "config/run/draft.hpp"

namespace beltsim::config {
namespace {

template <class Value>
Value chosen(const Node& node, std::initializer_list<std::pair<const char*, Value>> values) {
    for (const auto& [word, value] : values) {
        if (node.is(word)) {
            return value;
        }
    }
    throw std::logic_error(node.place() + " has a word with no meaning");
}

} // namespace

void read_solver(const Node& solver, Draft& draft) {
    using engine::Fluxes;
    using engine::OnNonConvergence;
    using fv::Criterion;
    using fv::Scheme;
    engine::Model& model = draft.run.model;
    model.solver = {
        .scheme = chosen<Scheme>(solver["scheme"], {{"r-nlmpfa", Scheme::r_nlmpfa},
                                                    {"nlmpfa", Scheme::nlmpfa},
                                                    {"nltpfa", Scheme::nltpfa},
                                                    {"linear", Scheme::linear}}),
        .criterion = chosen<Criterion>(solver["criterion"], {{"cell", Criterion::cell},
                                                             {"increment", Criterion::increment},
                                                             {"residual", Criterion::residual}}),
        .tolerance = solver.has("tolerance") ? solver["tolerance"].number() : 0,
        .max_iterations = solver["max_iterations"].integer(),
        .accelerate = solver["acceleration"].is("auto"),
        .relaxation =
            solver["relaxation"].is("global") ? fv::Relaxation::global : fv::Relaxation::per_cell,
        .linear_solver = solver["linear_solver"].is("direct") ? fv::LinearSolver::direct
                                                              : fv::LinearSolver::automatic,
        .floor = solver["floor"].number()};
    model.fluxes = chosen<Fluxes>(
        solver["fluxes"],
        {{"fitted", Fluxes::fitted}, {"faces", Fluxes::faces}, {"cells", Fluxes::cells}});
    model.stepping.on_non_convergence = chosen<OnNonConvergence>(
        solver["on_non_convergence"], {{"continue", OnNonConvergence::carry_on},
                                       {"retry", OnNonConvergence::retry},
                                       {"stop", OnNonConvergence::stop}});
}

} // namespace beltsim::config
