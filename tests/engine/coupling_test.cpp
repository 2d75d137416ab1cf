#include "engine/models.hpp"

#include <catch2/catch.hpp>
#include <omp.h>

#include <algorithm>
#include <random>

using namespace beltsim;
using namespace beltsim::engine;
using namespace beltsim::testing;

namespace {

/// Twenty shells from L* = 3 to 4, with D_LL = pace · L², and no energy side near the middle row.
Model slab(double pace) {
    Model model = empty_box(8);
    model.energy = even_energy_axis(1e-3, 1000, 24, 0);
    model.radial = even_shells(3, 4, 20);
    model.radial->diffusion = {{{[=](const Point& at) { return pace * at.l_star * at.l_star; }}}};
    return model;
}

double in_middle_row(const Snapshot& snapshot, std::size_t shell) {
    return snapshot.psd[(shell * 24 + 12) * 8 + 7];
}

double slab_shell(std::size_t n) { return 3.025 + 0.05 * double(n); }

/// Stiff scattering and transport, under drivers that jump every hour by decades.
Model random_belt(unsigned seed) {
    std::mt19937 random(seed);
    const auto draw = [&](double from, double to) {
        return from + (to - from) * double(random()) / 0x1p32;
    };
    Model model = chorus_like(8 + int(seed % 3));
    const auto hourly = [&](double least, double most) {
        std::vector<double> values(13);
        std::ranges::generate(values, [&] { return least * std::pow(most / least, draw(0, 1)); });
        return Field{[values](const Point& at) { return values[std::size_t(at.time_s / 3600)]; },
                     true};
    };
    for (int hour = 1; hour < 12; ++hour) {
        model.drivers.jumps_s.push_back(3600.0 * hour);
    }
    model.radial = even_shells(3, 6, 3 + int(seed % 5));
    model.radial->level_l = draw(3, 6);
    model.radial->diffusion = {{hourly(1e-7, 1e-2)}};
    model.diffusion[0].scale = hourly(0.01, 100);
    if (draw(0, 1) < 0.5) {
        model.radial->last_closed_shell = hourly(4, 12);
    }
    if (draw(0, 1) < 0.3) {
        model.loss_rate = hourly(1e-6, 1e-2);
    }
    if (draw(0, 1) < 0.25) {
        model.boundaries = {};
    } else {
        model.boundaries.low_energy = model.boundaries.outer_l = fixed_at(model.initial_psd);
        model.boundaries.low_energy.scale = hourly(0.01, 10);
        model.boundaries.outer_l.scale = hourly(0.01, 10);
        model.radial->outer_side = hourly(5, 7);
    }
    model.stepping = {.method = seed % 4 == 0 ? TimeMethod::backward_euler : TimeMethod::sdirk2,
                      .step_s = seed % 2 == 0 ? 3600 : 3 * 3600.0,
                      .spans_jumps = true};
    model.solver.tolerance = 1e-9;
    return model;
}

} // namespace

TEST_CASE("transport and loss keep their balance at steps of many lifetimes") {
    // f'' = 36 f, and the lifetime is about 0.002.
    Model model = slab(1);
    model.loss_rate = {[](const Point& at) { return 36 * at.l_star * at.l_star; }};
    model.boundaries.outer_l = fixed_at(constant(1));
    model.stepping.method = GENERATE(TimeMethod::sdirk2, TimeMethod::backward_euler);
    model.stepping.step_s = GENERATE(0.002, 0.05);
    const Snapshot last = result_of(model, 0.5);
    for (std::size_t n = 0; n < 20; ++n) {
        CHECK(in_middle_row(last, n) ==
              Approx(std::cosh(6 * (slab_shell(n) - 3)) / std::cosh(6)).epsilon(0.02));
    }
}

TEST_CASE("cells that empty within a step leave the others at second order") {
    Model model = slab(1e-9);
    model.loss_rate = {[](const Point& at) { return at.energy_mev < 0.02 ? 10 : 0.2; }};
    model.stepping.step_s = 1;
    Simulation simulation(model);
    for (const StepRecord& step : run_until(simulation, 10)) {
        CHECK(step.fallbacks == 0);
    }
    const Snapshot last = simulation.snapshot();
    // Two backward Euler solves a step would be 11% off.
    CHECK(in_middle_row(last, 10) == Approx(std::exp(-2)).epsilon(0.005));
    CHECK(std::abs(last.budget.imbalance) < 1e-5 * last.budget.content);
}

TEST_CASE("a fast loss empties the belt at the last closed shell, wherever that lies in a cell") {
    const double last_closed = GENERATE(3.505, 3.52, 3.53, 3.545);
    Model model = slab(1e-12);
    model.boundaries.inner_l = fixed_at(constant(1));
    model.radial->last_closed_shell = constant(last_closed);
    model.stepping.step_s = 1e10;
    const Snapshot last = result_of(model, 1e12);
    for (std::size_t n = 0; n < 20; ++n) {
        const double exact = std::max(0.0, (last_closed - slab_shell(n)) / (last_closed - 3));
        CHECK(in_middle_row(last, n) == Approx(exact).margin(2e-3));
    }
}

TEST_CASE("scattering in pitch angle leaks nothing across the rows of the level shell") {
    Model model = empty_box(12);
    model.radial = even_shells(2, 8, 3);
    model.initial_psd = {[](const Point& at) { return std::exp(-at.energy_mev / 0.1); }};
    model.diffusion = {{{[](const Point& at) {
        return physics::to_energy_form({1, 0, 0}, at.y, at.energy_mev);
    }}}};
    model.stepping.step_s = 1;
    model.solver.tolerance = 1e-9;
    const double level_l = GENERATE(3, 5, 7);
    if (level_l != 5) {
        model.radial->level_l = level_l;
    }
    Simulation simulation(model);
    const std::vector<double> first = simulation.cell_psd();
    run_until(simulation, 5);
    const std::vector<double> last = simulation.cell_psd();
    std::array<double, 2> changes{};
    for (std::size_t k = 0; const Point& cell : simulation.cells()) {
        double& change = changes[cell.l_star == level_l ? 0 : 1];
        change = std::max(change, std::abs(std::log(last[k] / first[k])));
        ++k;
    }
    CHECK(changes[0] < 1e-7);
    CHECK(changes[1] > 1e-2);
}

TEST_CASE("random belts keep their bounds and close their budgets at any step") {
    const unsigned seed = GENERATE(range(0U, 60U));
    CAPTURE(seed);
    Simulation simulation(random_belt(seed));
    double turnover = simulation.snapshot().budget.content;
    while (simulation.time_s() < 12 * 3600) {
        const StepRecord step = simulation.step(12 * 3600);
        CHECK(std::ranges::all_of(step.shells, &ShellRecord::converged));
        const Snapshot now = simulation.snapshot();
        const auto [least, most] = std::ranges::minmax(simulation.cell_psd());
        CHECK(least >= now.lower_bound);
        CHECK(most <= now.upper_bound);
        for (const double gained : now.budget.gained) {
            turnover = std::max(turnover, std::abs(gained));
        }
        CHECK(std::abs(now.budget.imbalance) < 1e-6 * turnover);
        CHECK(now.budget.gained[std::size_t(Route::magnetopause)] <= 0);
        CHECK(std::ranges::min(now.precipitated) >= 0);
    }
}

TEST_CASE("a random belt goes on from its saved state to the same bits, on any threads") {
    Model model = random_belt(GENERATE(range(100U, 108U)));
    model.solver.tolerance = 1e-4;
    const int threads = omp_get_max_threads();
    omp_set_num_threads(1);
    Simulation whole(model);
    run_until(whole, 6 * 3600);
    const std::vector<double> saved = whole.save();
    run_until(whole, 12 * 3600);

    omp_set_num_threads(3);
    model.radial->level_l.reset(); // The state has its own.
    Simulation resumed(model);
    resumed.restore(saved);
    run_until(resumed, 12 * 3600);
    omp_set_num_threads(threads);
    CHECK((resumed.save() == whole.save()));
}
