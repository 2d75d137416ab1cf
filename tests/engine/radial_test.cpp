#include "engine/models.hpp"

#include <catch2/catch.hpp>

#include <algorithm>

using namespace beltsim;
using namespace beltsim::engine;
using namespace beltsim::testing;

namespace {

/// Radial diffusion alone, between L* = 3 and 6, with `exact` on every side.
Model radial_only(int shells, const Formula& diffusion, const Formula& exact) {
    Model model = empty_box(8);
    model.radial = even_shells(3, 6, shells);
    model.radial->diffusion = {{{diffusion}}};
    model.initial_psd = {exact};
    const Boundary side = fixed_at({exact, true});
    model.boundaries = {side, {}, side, side, side, side};
    return model;
}

double tenth_power(const Point& at) { return std::pow(at.l_star / 3, 10); }
double tenth_power_steady(const Point& at) { return 2 - std::pow(3 / at.l_star, 7); }

} // namespace

TEST_CASE("the steady state of D_LL ~ L^10 converges at second order") {
    std::vector<double> errors;
    for (const int shells : {24, 48}) {
        Model model = radial_only(shells, tenth_power, tenth_power_steady);
        model.initial_psd = constant(1);
        model.stepping.step_s = 0.05;
        errors.push_back(error_of(model, 3, tenth_power_steady));
    }
    CAPTURE(errors);
    CHECK(errors[1] < 2e-3);
    CHECK(std::log2(errors[0] / errors[1]) > 1.8);
}

TEST_CASE("the search for a steady state finds that one too") {
    Model model = radial_only(24, tenth_power, tenth_power_steady);
    model.initial_psd = constant(1);
    model.stepping.step_s = 0.05;
    const Snapshot marched = result_of(model, 3);
    model.initial = InitialState::steady;
    CHECK(log_distance(Simulation(model).snapshot().psd, marched.psd) < 3e-4);
}

TEST_CASE("a decaying mode converges at second order in L* and time together") {
    // With D_LL = L⁴ the equation is the heat equation in 1/L.
    const Formula mode = [](const Point& at) {
        const double k = 6 * std::numbers::pi;
        return 0.1 + std::exp(-k * k * at.time_s) * std::sin(k * (1 / at.l_star - 1.0 / 6));
    };
    std::vector<double> errors;
    for (const int shells : {16, 32}) {
        Model model = radial_only(
            shells, [](const Point& at) { return std::pow(at.l_star, 4); }, mode);
        model.stepping.step_s = 0.008 / shells;
        errors.push_back(error_of(model, 0.004, mode));
    }
    CAPTURE(errors);
    CHECK(errors[1] < 2e-3);
    CHECK(std::log2(errors[0] / errors[1]) > 1.8);
}

TEST_CASE("radial diffusion leaves a function of the first two invariants alone") {
    const Formula of_invariants = [](const Point& at) {
        const double mu =
            std::pow(physics::momentum_mev(at.energy_mev) * at.y, 2) * std::pow(at.l_star, 3);
        const double k = physics::second_invariant_integral(at.y) / (at.y * std::sqrt(at.l_star));
        return std::exp(-k) / mu;
    };
    Model model = empty_box(40);
    model.radial = even_shells(3, 6, 6);
    model.radial->diffusion = {{constant(1)}};
    model.initial_psd = {of_invariants};
    Simulation simulation(model);
    const Snapshot first = simulation.snapshot();
    run_until(simulation, 100);
    CHECK(log_distance(simulation.snapshot().psd, first.psd) < 1e-10);
    CHECK(log_distance(first.psd, tabulate(simulation.grid(), of_invariants, 0)) < 0.02);
}

TEST_CASE("a closed domain keeps its particles and its bounds") {
    Model model = chorus_like(14);
    model.boundaries = {};
    model.radial = even_shells(2.5, 6.5, 9);
    model.radial->diffusion = {{{[](const Point& at) { return 1e-8 * tenth_power(at); }}}};
    model.stepping.step_s = GENERATE(1e3, 1e6);
    model.solver.tolerance = 1e-10;
    Simulation simulation(model);
    const Snapshot first = simulation.snapshot();
    run_until(simulation, 5 * model.stepping.step_s);
    const Snapshot last = simulation.snapshot();
    CHECK(last.budget.content == Approx(first.budget.content).epsilon(1e-9));
    CHECK(log_distance(first.psd, last.psd) > 0.1);
    CHECK(std::ranges::min(last.psd) >= first.lower_bound);
    CHECK(std::ranges::max(last.psd) <= first.upper_bound);
}

TEST_CASE("without radial diffusion each shell converges to its own two-dimensional run") {
    std::vector<double> differences;
    for (const int cells : {24, 96}) {
        Model model = chorus_like(cells);
        model.stepping.step_s = 2000;
        Model coupled = model;
        coupled.radial = even_shells(2, 8, 3);
        const std::vector<double> all = result_of(coupled, 1e4).psd;
        // The zero-flux side is a staircase on an inner shell, which disturbs the rows beside it.
        const auto inner_rows = [&](const double* psd) {
            return std::vector(psd + cells * cells / 6, psd + cells * cells * 5 / 6);
        };
        double worst = 0;
        for (int n = 0; n < 3; ++n) {
            model.l_star = 3 + 2 * n;
            worst = std::max(worst, log_distance(inner_rows(&all[n * cells * cells]),
                                                 inner_rows(result_of(model, 1e4).psd.data())));
        }
        differences.push_back(worst);
    }
    CAPTURE(differences);
    CHECK(differences[0] < 0.03);
    CHECK(differences[1] < 0.5 * differences[0]);
}

TEST_CASE("splitting the two kinds of diffusion is second order in time") {
    Model model = chorus_like(12);
    model.radial = even_shells(3, 6, 6);
    model.radial->diffusion = {{constant(2e-5)}};
    model.solver.tolerance = 1e-10;
    std::vector<std::vector<double>> results;
    for (const double step_s : {200, 100, 50}) {
        model.stepping.step_s = step_s;
        results.push_back(result_of(model, 4000).psd);
    }
    CHECK(std::log2(log_distance(results[0], results[1]) / log_distance(results[1], results[2])) >
          1.8);
}

TEST_CASE("shells lose particles to their own loss cones and beyond the last closed one") {
    Model model = chorus_like(16);
    model.pitch_angle = even_angle_axis(2.6, 90, 16, AngleAxis::Coordinate::angle);
    model.pitch_angle.follows_loss_cone = true;
    model.initial_psd = constant(1);
    model.radial = even_shells(2, 7, 5);
    model.radial->last_closed_shell = constant(6);
    model.stepping.tolerance = 1e-4;
    model.solver.tolerance = 1e-10;

    SECTION("the lifetime there is half a drift period") {
        model.diffusion.clear();
        Simulation simulation(model);
        run_until(simulation, 300);
        const std::vector<double> psd = simulation.snapshot().psd;
        const std::vector<double> expected = tabulate(
            simulation.grid(),
            [](const Point& at) {
                return std::exp(-600 / physics::drift_period_s(at.y, at.energy_mev, at.l_star));
            },
            0);
        const std::size_t cell = 10 * 16 + 8;
        CHECK(psd[4 * 256 + cell] == Approx(expected[4 * 256 + cell]).epsilon(5e-3));
        CHECK(psd[3 * 256 + cell] == 1);
        // 5.3 degrees is inside the loss cone at L* = 2.5, and outside it at 5.5.
        CHECK(psd[10 * 16] == 0);
        CHECK(psd[3 * 256 + 10 * 16] > 0);
    }
    SECTION("the budget closes") {
        model.radial->diffusion = {{constant(1e-4)}};
        model.boundaries.outer_l = fixed_at(constant(1));
        const Budget budget = result_of(model, 1000).budget;
        CHECK(budget.gained[std::size_t(Route::magnetopause)] < 0);
        // The outer side is beyond the last closed shell, so it supplies nothing.
        CHECK(budget.gained[std::size_t(Route::outer_l)] < 0);
        CHECK(std::abs(budget.imbalance) < 1e-9 * budget.content);
    }
}
