#include "engine/shell.hpp"

#include "engine/sdirk.hpp"
#include "engine/stages.hpp"
#include "engine/trend.hpp"

namespace beltsim::engine {

/// One set serves all the shells of a thread, and so stays in its cache.
struct Shell::Work {
    fv::Array weight;
    fv::Array target;
    /// f at the start of the step, its guess for the middle, and f after the first stage.
    fv::Array before;
    fv::Array profile;
    fv::Array stage;
    fv::Array scratch;
};

Shell::Shell(const Model& model, ShellLayout layout)
    : model_(model), layout_(std::move(layout)), terms_(model, layout_),
      solver_(model, layout_, terms_) {
    for (const fv::BoundaryFace& face : layout_.mesh.boundary_faces()) {
        exits_.emplace_back(layout_.sites[face.node].side, layout_.mesh.shape().row_of(face.cell));
    }
}

Shell::Work& Shell::work_space() const {
    thread_local Work work;
    for (fv::Array* array :
         {&work.weight, &work.target, &work.before, &work.profile, &work.stage, &work.scratch}) {
        array->resize(layout_.mass.size());
    }
    return work;
}

ShellState Shell::initial_state(double kp) const {
    const fv::Shape& shape = layout_.mesh.shape();
    ShellState state{shape.array(), shape.array()};
    (model_.radial ? state.pull : state.earlier_rate) = shape.array();
    state.ledger.precipitated.resize(shape.ny);
    for (int k = 0; k < shape.size(); ++k) {
        if (layout_.mesh.is_unknown(k)) {
            const Site& site = layout_.sites[k];
            state.f[k] = model_.initial_psd.at({site.y, site.energy_mev, layout_.l_star, 0, kp});
        }
    }
    return state;
}

Attempt Shell::advance(double step_s, const Limits& limits, ShellState& state) {
    [[maybe_unused]] const fv::FlushDenormals flush;
    Work& work = work_space();
    work.before = state.f;
    return model_.stepping.method == TimeMethod::backward_euler
               ? advance_euler(step_s, limits, state, work)
               : advance_sdirk(step_s, limits, state, work);
}

Attempt Shell::advance_euler(double step_s, const Limits& limits, ShellState& state, Work& work) {
    Attempt attempt;
    fv::Array& f = state.f;
    continue_rate(state.last_rate, state.last_rate, state.earlier_rate, step_s, work.scratch);
    follow_rate(work.before, work.scratch, step_s, f);
    terms_.set_fixed_values(1, f);
    work.profile = f;
    solver_.begin(work.profile, step_s);
    solve(model_.solver, step_s, work.before, f, attempt.record, work);
    record_gains(f, step_s, state.ledger);

    if (model_.stepping.step_s == 0) {
        euler_defect(work.before, state.last_rate, step_s, f, work.scratch);
        attempt.error = relative_size(limits, f, work);
    }
    std::swap(state.last_rate, state.earlier_rate);
    measure_rate(work.before, f, step_s, state.last_rate);
    return attempt;
}

Attempt Shell::advance_sdirk(double step_s, const Limits& limits, ShellState& state, Work& work) {
    Attempt attempt;
    fv::Array& f = state.f;
    const double first_s = sdirk::gamma * step_s;
    const double rest_s = step_s - first_s;

    follow_rate(work.before, state.last_rate, 0.5 * step_s, work.profile);
    terms_.set_fixed_values(0.5, work.profile);
    solver_.begin(work.profile, first_s);

    follow_rate(work.before, state.last_rate, first_s, work.stage);
    terms_.set_fixed_values(sdirk::gamma, work.stage);
    solve(model_.solver, first_s, work.before, work.stage, attempt.record, work);

    const fv::Bounds kept = fv::guarantee_of(model_.solver.scheme, limits.bounds);
    const double b =
        least_weight(layout_.mesh, work.before, work.stage, kept, model_.solver, limits.floor);
    attempt.fell_back = b < sdirk::full_weight;
    record_gains(work.stage, b * step_s, state.ledger);

    measure_rate(work.before, work.stage, first_s, work.scratch);
    continue_rate(state.last_rate, work.scratch, state.earlier_rate, rest_s, state.last_rate);
    state.earlier_rate = work.scratch;
    follow_rate(work.stage, state.last_rate, rest_s, f);
    terms_.set_fixed_values(1, f);
    start_second_stage(work.before, work.stage, b, kept, work.scratch);
    solve(model_.solver, (1 - b) * step_s, work.scratch, f, attempt.record, work);
    record_gains(f, (1 - b) * step_s, state.ledger);
    measure_rate(work.stage, f, rest_s, state.last_rate);

    if (model_.stepping.step_s == 0) {
        sdirk_defect(work.before, work.stage, f, work.scratch);
        attempt.error = sdirk::error_from_defect(relative_size(limits, f, work), b);
    }
    return attempt;
}

void Shell::solve_stage(const fv::SolverSettings& settings, double span_s, double share,
                        const fv::Array& start, fv::Array& f, ShellRecord& record, Ledger& rates) {
    Work& work = work_space();
    terms_.set_fixed_values(share, f);
    work.profile = f;
    solver_.begin(work.profile, span_s);
    solve(settings, span_s, start, f, record, work);
    record_gains(f, 1, rates);
}

void Shell::damp(const fv::Array& f, fv::Array& defect) {
    const Work& work = work_space();
    solver_.damp({work.weight, work.target}, f, defect);
}

fv::Outcome Shell::relax(double step_s, const Exchange& exchange, bool refit, fv::Array& f) {
    if (refit) {
        solver_.begin_precisely(f);
    }
    const auto sum = [](fv::Array first, const fv::Array& second) {
        first.resize(std::max(first.size(), second.size()));
        std::ranges::transform(second, first, first.begin(), std::plus{});
        return first;
    };
    Work& work = work_space();
    pose_stage(layout_.mass, sum(exchange.rate, terms_.loss_rate()),
               sum(exchange.supply, terms_.source()), step_s, f, work.weight, work.target);
    return solver_.solve(model_.solver, {work.weight, work.target}, f);
}

void Shell::solve(const fv::SolverSettings& settings, double span_s, const fv::Array& start,
                  fv::Array& f, ShellRecord& record, Work& work) {
    pose_stage(layout_.mass, terms_.loss_rate(), terms_.source(), span_s, start, work.weight,
               work.target);
    solver_.guess({work.weight, work.target}, f);
    const fv::Outcome outcome = solver_.solve(settings, {work.weight, work.target}, f);
    record = {record.iterations + outcome.iterations, std::max(record.residual, outcome.residual),
              record.converged && outcome.converged};
}

void Shell::record_gains(const fv::Array& f, double span_s, Ledger& ledger) const {
    const double factor = span_s * layout_.electrons_per_unit;
    const std::vector<fv::BoundaryFace>& faces = layout_.mesh.boundary_faces();
    for (std::size_t n = 0; n < faces.size(); ++n) {
        const double lost = factor * solver_.outflow(f, faces[n]);
        const auto [side, row] = exits_[n];
        ledger.gains[side] -= lost;
        if (side == Route::low_pitch_angle) {
            ledger.precipitated[row] += lost;
        }
    }
    ledger.gains[Route::lifetime] -= factor * weighted_sum(layout_.mass, terms_.loss_rate(), &f);
    ledger.gains[Route::source] += factor * weighted_sum(layout_.mass, terms_.source(), nullptr);
}

double Shell::relative_size(const Limits& limits, const fv::Array& f, Work& work) {
    damp(f, work.scratch);
    return relative_sizes(layout_.mesh, work.scratch, work.before, f, limits.floor).largest;
}

} // namespace beltsim::engine
