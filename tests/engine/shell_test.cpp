#include "core/error.hpp"
#include "engine/models.hpp"

#include <catch2/catch.hpp>
#include <omp.h>

#include <algorithm>
#include <random>

using namespace beltsim;
using namespace beltsim::engine;
using namespace beltsim::testing;

namespace {

constexpr double d_uu = 0.02;
constexpr double d_uv = -0.09;
constexpr double d_vv = 0.5;

double plane_waves(const Point& at) {
    const auto rate = [](double k, double l) {
        return d_uu * k * k + 2 * d_uv * k * l + d_vv * l * l;
    };
    const double u = u_of(at.y);
    const double v = v_of(at.energy_mev);
    return std::exp(-3 * u - 1.5 * v + rate(3, 1.5) * at.time_s) +
           0.2 * std::exp(-rate(5, -0.6) * at.time_s) * std::sin(5 * u - 0.6 * v + 1.5) + 0.2;
}

Model plane_wave_model(int cells, AngleAxis::Coordinate coordinate = AngleAxis::Coordinate::angle,
                       double exponent = 0) {
    Model model = empty_box(cells);
    model.pitch_angle = even_angle_axis(20, 70, cells, coordinate);
    model.energy = even_energy_axis(0.5, 1.5, cells, exponent);
    model.diffusion = {constant_in_uv(d_uu, d_uv, d_vv)};
    model.initial_psd = {plane_waves};
    const Boundary side = fixed_at({plane_waves, true});
    model.boundaries = {side, side, side, side};
    model.stepping.step_s = 0.5 / cells;
    model.solver.tolerance = 1e-7;
    return model;
}

} // namespace

TEST_CASE("an exact solution with G and a cross term converges at second order") {
    using enum AngleAxis::Coordinate;
    const auto [fluxes, scheme, coordinate, exponent] =
        GENERATE(table<Fluxes, fv::Scheme, AngleAxis::Coordinate, double>(
            {{Fluxes::fitted, fv::Scheme::r_nlmpfa, angle, 0},
             {Fluxes::fitted, fv::Scheme::r_nlmpfa, y, 1},
             {Fluxes::faces, fv::Scheme::nlmpfa, angle, 0.5},
             {Fluxes::cells, fv::Scheme::r_nlmpfa, y, 0},
             {Fluxes::cells, fv::Scheme::nltpfa, angle, 0},
             {Fluxes::faces, fv::Scheme::linear, angle, 0}}));
    std::vector<double> errors;
    // The limiter of the multipoint schemes delays their asymptotic rate.
    const int fewest = scheme == fv::Scheme::nltpfa || scheme == fv::Scheme::linear ? 16 : 48;
    for (const int cells : {fewest, 2 * fewest}) {
        Model model = plane_wave_model(cells, coordinate, exponent);
        model.fluxes = fluxes;
        model.solver.scheme = scheme;
        errors.push_back(error_of(model, 0.5, plane_waves));
    }
    CAPTURE(fluxes, scheme, coordinate, exponent, errors);
    CHECK(errors[1] < 1e-3);
    CHECK(std::log2(errors[0] / errors[1]) > 1.8);
}

TEST_CASE("the second grid finds the true error, and extrapolation removes most of it") {
    Model model = plane_wave_model(GENERATE(40, 41));
    model.estimate_error = model.extrapolate = true;
    model.stepping.method = GENERATE(TimeMethod::sdirk2, TimeMethod::backward_euler);
    Simulation simulation(model);
    run_until(simulation, 0.5);
    const Snapshot result = simulation.snapshot();
    const std::vector<double> exact = tabulate(simulation.grid(), plane_waves, 0.5);
    const double error = log_distance(result.psd, exact);
    CHECK(log_distance(result.psd, result.extrapolated_psd) == Approx(error).epsilon(0.3));
    CHECK(log_distance(result.extrapolated_psd, exact) < 0.5 * error);
    CHECK(result.extrapolated_psd[7] == Approx(result.psd[7] * std::exp(-result.error[7])));
}

TEST_CASE("a source and a lifetime follow their exact solution at each method's order") {
    Model model = empty_box(2);
    model.loss_rate = constant(2);
    model.sources = {{{[](const Point& at) { return 3 * at.time_s; }, true}, {}}};
    const Formula exact = [](const Point& at) {
        return 1.75 * std::exp(-2 * at.time_s) + 1.5 * at.time_s - 0.75;
    };
    for (const auto& [method, order] :
         {std::pair{TimeMethod::backward_euler, 1}, {TimeMethod::sdirk2, 2}}) {
        model.stepping = {method, 0.02};
        const double coarse = error_of(model, 1, exact);
        model.stepping.step_s = 0.01;
        CHECK(std::log2(coarse / error_of(model, 1, exact)) == Approx(order).margin(0.05));
    }
}

TEST_CASE("chosen steps meet their tolerance in the tail too") {
    Model model = chorus_like(24);
    model.stepping.step_s = 20;
    const Snapshot reference = result_of(model, 20000);
    model.stepping = {GENERATE(TimeMethod::sdirk2, TimeMethod::backward_euler)};
    double previous = 1;
    for (const double tolerance : {1e-2, 1e-3, 1e-4}) {
        model.stepping.tolerance = tolerance;
        const double error = log_distance(result_of(model, 20000).psd, reference.psd);
        CAPTURE(tolerance);
        CHECK(error < 0.5 * previous);
        if (model.stepping.method == TimeMethod::sdirk2) {
            CHECK(error < 5 * tolerance);
        }
        previous = error;
    }
}

TEST_CASE("steps land on jumps and on the requested time, and each sees its own Kp") {
    Model model = empty_box(2);
    model.drivers = {[](double time_s) { return time_s < 0.3 ? 0.0 : 6.0; }, {-1, 0, 0.3, 7}};
    model.loss_rate = {[](const Point& at) { return at.kp; }, false, true};
    model.stepping.step_s = GENERATE(0.0, 0.007);
    model.stepping.tolerance = 1e-5;
    Simulation simulation(model);
    const std::vector<StepRecord> records = run_until(simulation, 1);
    CHECK(std::ranges::count(records, 0.3, &StepRecord::time_s) == 1);
    CHECK(records.back().time_s == 1);
    CHECK(simulation.snapshot().psd[0] == Approx(std::exp(-6 * 0.7)).epsilon(1e-3));
    if (model.stepping.step_s == 0) {
        CHECK(
            std::ranges::any_of(records, [](const StepRecord& step) { return step.rejected > 0; }));
    }
}

TEST_CASE("the second-order method keeps the bounds and the budget at any step") {
    std::mt19937 random(1);
    int fallbacks = 0;
    for (int trial = 0; trial < 40; ++trial) {
        Model model = chorus_like(static_cast<int>(4 + random() % 20));
        const double edge = 0.2 + 0.002 * double(random() % 1000);
        const double least = trial % 2 == 0 ? 0 : 1e10;
        model.initial_psd.at = [=](const Point& at) { return at.energy_mev < edge ? 1e30 : least; };
        model.boundaries.low_pitch_angle = fixed_at(constant(trial % 4 < 2 ? least : 1e30));
        model.stepping.step_s = std::pow(10.0, -3 + 0.3 * trial);
        // Over years, far more particles pass a fixed side, both ways, than the box ever holds.
        model.solver.tolerance = model.stepping.step_s > 1e7 ? 1e-8 : 0;
        Simulation simulation(model);
        for (const StepRecord& step : run_until(simulation, 3 * model.stepping.step_s)) {
            fallbacks += step.fallbacks;
            CHECK(step.shells[0].converged);
        }
        const Snapshot result = simulation.snapshot();
        CAPTURE(trial);
        CHECK(std::ranges::min(result.psd) >= least);
        CHECK(std::ranges::max(result.psd) <= 1e30);
        CHECK(result.lower_bound == least);
        CHECK(result.upper_bound == 1e30);
        double turnover = result.budget.content;
        for (const double gained : result.budget.gained) {
            turnover += std::abs(gained);
        }
        CHECK(std::abs(result.budget.imbalance) < 1e-4 * turnover);
    }
    CHECK(fallbacks > 10);
}

TEST_CASE("the budget names each route, and precipitation adds up to the loss cone's") {
    Model model = chorus_like(16);
    model.loss_rate = constant(1e-5);
    model.sources = {{constant(1e20), {}}};
    model.solver.tolerance = 1e-10;
    Simulation simulation(model);
    run_until(simulation, 1e4);
    const Snapshot result = simulation.snapshot();
    const auto gained = [&](Route route) { return result.budget.gained[std::size_t(route)]; };
    CHECK(gained(Route::low_energy) != 0);
    CHECK(gained(Route::high_energy) == 0);
    CHECK(gained(Route::lifetime) < 0);
    CHECK(gained(Route::source) > 0);
    CHECK(std::abs(result.budget.imbalance) < 1e-9 * result.budget.content);
    double precipitated = 0;
    const std::vector<double>& edges = simulation.grid().energy_mev.edges;
    for (std::size_t e = 0; e + 1 < edges.size(); ++e) {
        precipitated += result.precipitated[e] * (edges[e + 1] - edges[e]);
    }
    CHECK(precipitated > 0);
    CHECK(precipitated == Approx(-gained(Route::low_pitch_angle)));
}

TEST_CASE("an unconverged step goes on, is retried or stops the run, as the model says") {
    Model model = chorus_like(16);
    model.stepping = {TimeMethod::backward_euler, 1e5};
    model.solver.max_iterations = 5;
    const StepRecord carried = Simulation(model).step(1e6);
    CHECK_FALSE(carried.shells[0].converged);
    CHECK(carried.shells[0].iterations == 5);

    model.stepping.on_non_convergence = OnNonConvergence::retry;
    const StepRecord retried = Simulation(model).step(1e6);
    CHECK(retried.shells[0].converged);
    CHECK(retried.retried > 0);
    CHECK(retried.size_s == 1e5 / std::pow(2, retried.retried));

    model.stepping.on_non_convergence = OnNonConvergence::stop;
    Simulation stopped(model);
    const std::vector<double> before = stopped.save();
    CHECK_THROWS_AS(stopped.step(1e6), SolverError);
    CHECK((stopped.save() == before));
}

TEST_CASE("the paper's iteration and the fast one reach the same state") {
    Model model = chorus_like(16);
    model.fluxes = Fluxes::cells;
    model.stepping = {TimeMethod::backward_euler, 1000};
    model.solver.tolerance = 1e-9;
    const Snapshot fast = result_of(model, 3000);
    model.solver.accelerate = false;
    model.solver.criterion =
        GENERATE(fv::Criterion::cell, fv::Criterion::increment, fv::Criterion::residual);
    model.solver.tolerance = 1e-12;
    CHECK(log_distance(result_of(model, 3000).psd, fast.psd) < 1e-6);
}

TEST_CASE("a steady initial state stays as it is") {
    Model model = chorus_like(20);
    model.initial = InitialState::steady;
    Simulation simulation(model);
    const Snapshot first = simulation.snapshot();
    run_until(simulation, 1e7);
    CHECK(log_distance(first.psd, simulation.snapshot().psd) < 1e-3);
    CHECK(log_distance(first.psd, tabulate(simulation.grid(), model.initial_psd.at, 0)) > 1);
}

TEST_CASE("no bit depends on the number of threads, or on a restart from a saved state") {
    Model model = chorus_like(170);
    model.estimate_error = true;
    double end_s = 30;
    if (GENERATE(false, true)) {
        model = chorus_like(12);
        model.radial = even_shells(3, 6, 5);
        model.radial->diffusion = {{constant(1e-5)}};
        model.diffusion[0].tensor.is_thread_safe = true;
        end_s = 3000;
    }
    const int threads = omp_get_max_threads();
    omp_set_num_threads(1);
    Simulation unbroken(model);
    run_until(unbroken, end_s);
    const std::vector<double> halfway = unbroken.save();
    run_until(unbroken, 2 * end_s);

    omp_set_num_threads(3);
    Simulation resumed(model);
    resumed.restore(halfway);
    run_until(resumed, 2 * end_s);
    omp_set_num_threads(threads);
    CHECK((resumed.save() == unbroken.save()));
    CHECK_THROWS_AS(Simulation(chorus_like(5)).restore(halfway), InputError);
}
