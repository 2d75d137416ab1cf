#include "engine/models.hpp"

#include <catch2/catch.hpp>

using namespace beltsim;
using namespace beltsim::engine;
using namespace beltsim::testing;

namespace {

/// Kp takes each value for an hour.
void drive(Model& model, const std::vector<double>& kp) {
    model.drivers.kp = [kp](double time_s) {
        return kp[std::min(static_cast<std::size_t>(time_s / 3600), kp.size() - 1)];
    };
    for (std::size_t hour = 1; hour < kp.size(); ++hour) {
        model.drivers.jumps_s.push_back(3600 * double(hour));
    }
}

/// f = 1 on the inner side at L* = 3, and 2 on the outer one, with D_LL = L².
Model straight_profile() {
    Model model = empty_box(8);
    model.energy = even_energy_axis(1e-3, 100, 24, 0);
    model.radial = even_shells(3, 4, 10);
    model.radial->diffusion = {{{[](const Point& at) { return at.l_star * at.l_star; }}}};
    model.boundaries.inner_l = fixed_at(constant(1));
    model.boundaries.outer_l = fixed_at(constant(2));
    return model;
}

/// f along L*, in the middle of the energies and at the largest angle.
std::vector<double> along_l(const Snapshot& snapshot) {
    std::vector<double> values(10);
    for (std::size_t n = 0; n < values.size(); ++n) {
        values[n] = snapshot.psd[(n * 24 + 12) * 8 + 7];
    }
    return values;
}

} // namespace

TEST_CASE(
    "a step over jumps of the drivers takes the mean of a loss, and not the loss of the mean") {
    Model model = empty_box(4);
    drive(model, {0, 6, 0, 1, 1, 1, 5, 1, 0});
    model.loss_rate = {[](const Point& at) { return 1e-6 * at.kp * at.kp; }, false, true};
    model.stepping = {.step_s = 3 * 3600, .spans_jumps = true};
    Simulation simulation(model);
    CHECK(run_until(simulation, 9 * 3600).size() == 3);
    CHECK(simulation.snapshot().psd[5] == Approx(std::exp(-3.6e-3 * 65)).epsilon(1e-3));
}

TEST_CASE("steps over jumps agree with steps that land on them, open shells included") {
    Model model = chorus_like(12);
    drive(model, {1, 4, 2, 7, 2, 3, 1, 5, 2, 2, 4, 1});
    model.diffusion[0].scale = {[](const Point& at) { return 0.02 * at.kp * at.kp; }, false, true};
    model.radial = even_shells(3, 6, 8);
    model.radial->diffusion = {{{[](const Point& at) { return 1e-6 * at.kp; }, false, true}}};
    model.radial->last_closed_shell = {[](const Point& at) { return 12 - at.kp; }, false, true};
    model.boundaries.outer_l.kind = Boundary::Kind::initial;
    model.stepping.step_s = 900;
    const Snapshot landed = result_of(model, 12 * 3600);
    model.stepping = {.step_s = 3 * 3600, .spans_jumps = true};
    const Snapshot spanned = result_of(model, 12 * 3600);
    const auto escaped = [](const Snapshot& of) {
        return of.budget.gained[static_cast<std::size_t>(Route::magnetopause)];
    };
    CHECK(escaped(landed) < -0.1 * landed.budget.content);
    CHECK(escaped(spanned) == Approx(escaped(landed)).epsilon(0.05));
    CHECK(spanned.budget.content == Approx(landed.budget.content).epsilon(0.03));
    CHECK(std::abs(spanned.budget.imbalance) < 1e-4 * spanned.budget.content);
}

TEST_CASE("an outer side within the shells gives the exact steady state, wherever it stands") {
    const double side = GENERATE(3.52, 3.65, 3.81, 3.97);
    Model model = straight_profile();
    model.radial->outer_side = constant(side);
    // It lies beyond the outer side, and so has no effect.
    model.radial->last_closed_shell = constant(side + 0.01);
    model.stepping.step_s = 0.1;
    const std::vector<double> f = along_l(result_of(model, 5));
    for (std::size_t n = 0; n < f.size(); ++n) {
        CHECK(f[n] ==
              Approx(std::min(2.0, 1 + (0.05 + 0.1 * double(n)) / (side - 3))).epsilon(1e-3));
    }
}

TEST_CASE("an open shell drains up to an outer side within the shells, which keeps its values") {
    Model model = straight_profile();
    model.radial->diffusion = {{constant(1e-9)}};
    model.radial->outer_side = constant(3.8);
    model.radial->last_closed_shell = constant(3.4);
    model.stepping.step_s = 1e3;
    const Snapshot last = result_of(model, 5e4);
    const std::vector<double> f = along_l(last);
    CHECK(f[1] == Approx(1).epsilon(0.01));
    CHECK(f[5] < 0.01);
    CHECK(f[9] == Approx(2).epsilon(0.01));
    CHECK(std::abs(last.budget.imbalance) < 1e-6 * last.budget.content);
}

TEST_CASE("a factor of the first invariant changes the pace of each line") {
    Model model = straight_profile();
    model.stepping.step_s = 1e-4;
    const std::vector<double> plain = along_l(result_of(model, 2e-3));
    // The cells that along_l reads have μ between 5 and 500 MeV/G.
    model.radial->diffusion[0].particle_scale.at = [](const Point& at) {
        const double mu = physics::first_invariant_mev_g(at.y, at.energy_mev, at.l_star);
        return mu > 5 && mu < 500 ? 2 : 0;
    };
    model.stepping.step_s = 0.5e-4;
    const std::vector<double> doubled = along_l(result_of(model, 1e-3));
    CHECK(plain.back() > 1.3);
    CHECK(log_distance(plain, doubled) < 1e-3);
}

TEST_CASE("terms of D_LL are summed, each with its factor where the line crosses an edge") {
    Model model = straight_profile();
    // Together L² (L − 2), so that f rises as ln(L − 2).
    const Field square = model.radial->diffusion[0].rate;
    model.radial->diffusion = {{square, {[](const Point& at) { return at.l_star - 2.5; }}},
                               {square, constant(0.5)}};
    model.fluxes = Fluxes::faces;
    model.stepping.step_s = 0.1;
    const std::vector<double> f = along_l(result_of(model, 5));
    for (std::size_t n = 0; n < f.size(); ++n) {
        CHECK(f[n] == Approx(1 + std::log2(1.05 + 0.1 * double(n))).epsilon(3e-3));
    }
}

TEST_CASE("an outer side that follows the last closed shell leaves no hole") {
    const double last_closed = GENERATE(3.4, 3.63, 3.9);
    Model model = straight_profile();
    model.radial->outer_side = constant(3.8);
    model.radial->last_closed_shell = constant(last_closed);
    model.radial->side_follows_last_closed = true;
    model.stepping.step_s = 0.1;
    const Snapshot last = result_of(model, 5);
    const std::vector<double> f = along_l(last);
    const double width = std::min(last_closed, 3.8) - 3;
    for (std::size_t n = 0; n < f.size(); ++n) {
        CHECK(f[n] == Approx(std::min(2.0, 1 + (0.05 + 0.1 * double(n)) / width)).epsilon(1e-3));
    }
    CHECK(std::abs(last.budget.imbalance) < 1e-6 * last.budget.content);
}

TEST_CASE(
    "a step over jumps keeps the mean of a slow process, and ends a fast one on the last value") {
    Model model = straight_profile();
    drive(model, {1, 2, 6});
    model.boundaries.outer_l = fixed_at({[](const Point& at) { return at.kp; }, false, true});
    model.fluxes = Fluxes::faces;
    SECTION("fast") {
        model.stepping = {.step_s = 3 * 3600, .spans_jumps = true};
        CHECK(along_l(result_of(model, 3 * 3600)).back() == Approx(1 + 5 * 0.95).epsilon(0.01));
    }
    SECTION("slow") {
        model.radial->diffusion = {{{[](const Point& at) { return 1e-10 * at.kp; }, false, true}}};
        model.boundaries.outer_l = fixed_at(constant(2));
        model.stepping.step_s = 600;
        const double landed = along_l(result_of(model, 3 * 3600)).back() - 1;
        model.stepping = {.step_s = 3 * 3600, .spans_jumps = true};
        CHECK(landed > 1e-4);
        CHECK(along_l(result_of(model, 3 * 3600)).back() - 1 == Approx(landed).epsilon(0.01));
    }
}
