#include "engine/models.hpp"

#include <catch2/catch.hpp>

#include <algorithm>

using namespace beltsim;
using namespace beltsim::engine;
using namespace beltsim::testing;

TEST_CASE("a state that is set goes on as one that started so") {
    Model model = chorus_like(10);
    model.boundaries = {};
    model.radial = even_shells(3, 6, 4);
    model.radial->diffusion = {{constant(1e-4)}};
    model.stepping.step_s = 500;
    Model faint = model;
    faint.initial_psd = constant(1);
    Simulation simulation(faint);
    const double first_content = simulation.snapshot().budget.content;

    std::vector<double> psd;
    for (const Point& cell : simulation.cells()) {
        psd.push_back(model.initial_psd.at(cell));
    }
    const double added = simulation.set_cell_psd(psd);
    CHECK((simulation.cell_psd() == psd));
    CHECK(simulation.snapshot().upper_bound == std::ranges::max(psd));
    CHECK(added == Approx(Simulation(model).snapshot().budget.content - first_content));
    run_until(simulation, 2000);
    CHECK(log_distance(simulation.snapshot().psd, result_of(model, 2000).psd) < 1e-5);

    const std::vector<double> before = simulation.save();
    CHECK_THROWS_AS(simulation.set_cell_psd(std::span(psd).subspan(1)), std::invalid_argument);
    psd.back() = GENERATE(-1.0, std::nan(""), HUGE_VAL);
    CHECK_THROWS_AS(simulation.set_cell_psd(psd), std::invalid_argument);
    CHECK((simulation.save() == before));
}

TEST_CASE("the edges of an even axis are those of the plain exponential, to the last bit") {
    const std::vector<double> edges = even_energy_axis(0.1, 2, 40, 0).edges_mev;
    for (int i = 1; i < 40; ++i) {
        CHECK(edges[i] == std::exp(std::log(0.1) + (std::log(2.0) - std::log(0.1)) * i / 40));
    }
}
