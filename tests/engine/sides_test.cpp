#include "engine/models.hpp"

#include <catch2/catch.hpp>

#include <algorithm>

using namespace beltsim;
using namespace beltsim::engine;
using namespace beltsim::testing;

namespace {

/// The errors in ln f on the inner of two shells, whose energy sides slant across its rows.
struct Errors {
    double beside_sides = 0;
    double overall = 0;
};

Errors inner_shell_errors(Model model, const Formula& exact, double end_s) {
    model.radial = even_shells(1.5, 8.5, 2);
    model.radial->level_l = 8.5;
    model.initial_psd = {exact};
    const Boundary side = fixed_at({exact, true});
    model.boundaries = {side, {}, side, side};
    Simulation simulation(model);
    run_until(simulation, end_s);
    const std::vector<double> found = simulation.snapshot().psd;
    const std::vector<double> expected = tabulate(simulation.grid(), exact, end_s);
    const auto angles = std::ssize(simulation.grid().pitch_angle_deg.centres);
    const auto cells = std::ssize(found) / 2;
    const auto distance = [&](std::ptrdiff_t from, std::ptrdiff_t to) {
        return log_distance({found.begin() + from, found.begin() + to},
                            {expected.begin() + from, expected.begin() + to});
    };
    return {std::max(distance(0, angles), distance(cells - angles, cells)), distance(0, cells)};
}

} // namespace

TEST_CASE("slanted energy sides do not hold the error at first order") {
    constexpr double d_uu = 0.02;
    constexpr double d_vv = 0.2;
    const Formula exact = [](const Point& at) {
        const double wave = std::cos(4 * (u_of(at.y) - u_of(1))) * std::exp(-16 * d_uu * at.time_s);
        return (2 + wave) * std::exp(-1.5 * v_of(at.energy_mev) + 2.25 * d_vv * at.time_s);
    };
    std::vector<Errors> errors;
    for (const int cells : {48, 96}) {
        Model model = empty_box(cells);
        model.energy = even_energy_axis(0.3, 1.5, cells, 0);
        model.diffusion = {constant_in_uv(d_uu, 0, d_vv)};
        model.stepping.step_s = 1.0 / 24;
        errors.push_back(inner_shell_errors(model, exact, 1));
    }
    // Staircases leave 2e-2 in the rows beside the sides, and a ratio of 1.7.
    CHECK(errors[1].beside_sides < 3e-3);
    CHECK(errors[0].overall / errors[1].overall > 2.5);
}

TEST_CASE("scattering in pitch angle leaves a steep isotropic spectrum alone, to second order") {
    const Formula exact = [](const Point& at) {
        return std::pow(physics::momentum_mev(at.energy_mev), -5) * std::exp(-at.energy_mev / 0.5);
    };
    const auto scattering = [](const Point& at) {
        return physics::to_energy_form({1, 0, 0}, at.y, at.energy_mev);
    };
    std::vector<Errors> errors;
    for (const int cells : {48, 96}) {
        Model model = empty_box(cells);
        model.diffusion = {{{scattering}}};
        model.stepping.step_s = 0.1;
        errors.push_back(inner_shell_errors(model, exact, 1));
    }
    CHECK(std::log2(errors[0].beside_sides / errors[1].beside_sides) > 1.8);
    CHECK(std::log2(errors[0].overall / errors[1].overall) > 1.8);
}

TEST_CASE("a side's scale multiplies its values, and spares their evaluation") {
    const Formula scale = [](const Point& at) { return (1 + at.time_s / 500) * at.l_star; };
    Model plain = chorus_like(10);
    plain.radial = even_shells(3, 6, 5);
    plain.radial->diffusion = {{constant(1e-4)}};
    plain.stepping.step_s = 250;
    Model scaled = plain;
    const Formula psd = plain.initial_psd.at;
    plain.boundaries.low_energy = plain.boundaries.outer_l =
        fixed_at({[&](const Point& at) { return psd(at) * scale(at); }, true});
    int calls = 0;
    Boundary side = fixed_at({[&](const Point& at) { return ++calls, psd(at); }});
    side.scale = {scale, true};
    scaled.boundaries.low_energy = scaled.boundaries.outer_l = side;

    Simulation simulation(scaled);
    const int first_calls = calls;
    run_until(simulation, 1000);
    CHECK(calls == first_calls);
    CHECK(log_distance(simulation.snapshot().psd, result_of(plain, 1000).psd) < 1e-5);
}
