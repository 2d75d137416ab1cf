#include "fv/fitting.hpp"
#include "fv/single/solver.hpp"

#include <catch2/catch.hpp>

#include <cmath>
#include <random>

using namespace beltsim::fv;

namespace {

/// A step on an uneven grid with a slanted side, two turning tensors and a steep spectrum.
struct Step {
    explicit Step(unsigned seed, double refinement = 1)
        : random(seed), mesh(slanted_mesh(refinement)), sum(mesh, 2), plain(mesh.shape()),
          fitted(mesh.shape()), weight(mesh.shape().array()), old(weight) {
        const int size = mesh.shape().size();
        std::vector<Tensor> total(size);
        for (std::size_t term = 0; term < scales.size(); ++term) {
            const double turn = draw(-0.6, 0.6);
            scales[term] = std::pow(10.0, draw(-2, 0));
            std::vector<Tensor> tensors(size);
            for (int k = 0; k < size; ++k) {
                const double tilt = turn * std::sin(3 * mesh.node(k).x + mesh.node(k).y);
                tensors[k] = {1, tilt, tilt * tilt + 0.02};
                total[k] = {total[k].xx + scales[term], total[k].xy + scales[term] * tilt,
                            total[k].yy + scales[term] * tensors[k].yy};
            }
            sum.set(term, tensors, tensors);
        }
        set_face_fluxes(mesh, total, total, plain);
        const double step = std::pow(10.0, draw(-4, 0));
        const double decades = draw(0, 15);
        const double top = std::pow(10.0, draw(-60, 60));
        for (int k = 0; k < size; ++k) {
            const auto [kind, x, y] = mesh.node(k);
            old[k] = kind == NodeKind::wall ? 0 : top * (0.1 + x) * std::pow(10.0, -decades * y);
            weight[k] = mesh.is_unknown(k) ? mesh.area(k) / step : 0;
        }
        ExponentialFit(mesh).apply(plain, old, fitted);
    }

    double draw(double from, double to) { return from + (to - from) * double(random()) / 0x1p32; }

    Mesh slanted_mesh(double refinement) {
        const auto edges = [&](double fewest, double most) {
            std::vector<double> values(static_cast<std::size_t>(refinement * draw(fewest, most)) +
                                       1);
            for (std::size_t i = 1; i < values.size(); ++i) {
                values[i] = values[i - 1] + draw(0.7, 1.3) / double(values.size());
            }
            return values;
        };
        const std::vector<double> x = edges(8, 28);
        const std::vector<double> y = edges(1, 50);
        std::vector<Node> nodes = rectangle_nodes(x, y, {.right = NodeKind::wall});
        const Shape shape{int(x.size()) - 1, int(y.size()) - 1};
        for (int i = 0; i < shape.nx / 2 && shape.ny > 3; ++i) {
            nodes[shape.index(i, 0)].kind = NodeKind::fixed;
        }
        return {x, y, nodes};
    }

    Outcome solve_in_single(single::Solver& solver, Array& f) const {
        solver.load(sum, scales, largest_magnitude(weight), old);
        return solver.solve({}, weight, old, f);
    }

    std::mt19937 random;
    Mesh mesh;
    single::TensorSum sum;
    std::array<double, 2> scales{};
    Fluxes plain;
    Fluxes fitted;
    Array weight;
    Array old;
};

} // namespace

TEST_CASE("single precision agrees with double in every cell and on every side, within bounds") {
    single::Solver solver;
    int converged = 0;
    for (unsigned seed = 0; seed < 200; ++seed) {
        const Step step(seed);
        const Problem problem{step.mesh, step.fitted, step.weight, step.old, {}};
        Array quick = step.old;
        if (!step.solve_in_single(solver, quick).converged) {
            continue;
        }
        ++converged;
        Array exact = step.old;
        REQUIRE(Solver(step.mesh, {.tolerance = 1e-10}).solve(problem, exact).converged);
        const Bounds bounds = bounds_of(problem, step.old);
        double worst = 0;
        bool is_bounded = true;
        for (int k = 0; k < step.mesh.shape().size(); ++k) {
            worst = std::max(worst, std::abs(quick[k] - exact[k]) / (exact[k] + 1e-300));
            is_bounded = is_bounded && (!step.mesh.is_unknown(k) ||
                                        (quick[k] >= bounds.lower && quick[k] <= bounds.upper));
        }
        double difference = 0;
        double traffic = 0;
        for (const BoundaryFace& face : step.mesh.boundary_faces()) {
            const double flux = outflow(step.mesh, step.fitted, Scheme::nlmpfa, exact, face);
            difference += std::abs(solver.outflow(face) - flux);
            traffic += std::abs(flux);
        }
        CAPTURE(seed);
        CHECK(worst < 1e-4);
        CHECK(is_bounded);
        CHECK(difference < 1e-3 * traffic);
    }
    CHECK(converged > 170);
}

TEST_CASE("single precision agrees with double on a mesh that no cache holds") {
    const Step step(3, 30);
    REQUIRE(step.mesh.shape().size() > 150'000);
    REQUIRE(single::Solver::suits(step.mesh.shape(), {}));
    single::Solver solver;
    Array quick = step.old;
    REQUIRE(step.solve_in_single(solver, quick).converged);
    Array exact = quick;
    const Problem problem{step.mesh, step.fitted, step.weight, step.old, {}};
    REQUIRE(Solver(step.mesh, {.tolerance = 1e-8}).solve(problem, exact).converged);
    CHECK(largest_relative_change(quick, exact, 1e-300) < 1e-4);
}

TEST_CASE("a work space's result does not depend on the meshes that it served before") {
    single::Solver used;
    for (unsigned seed = 0; seed < 60; ++seed) {
        const Step step(seed);
        Array first = step.old;
        Array second = step.old;
        single::Solver fresh;
        CHECK(step.solve_in_single(used, first).iterations ==
              step.solve_in_single(fresh, second).iterations);
        CHECK((first == second));
        if (seed % 3 == 0) {
            std::ranges::fill(first, std::nan(""));
            CHECK_FALSE(step.solve_in_single(used, first).converged);
        }
    }
}

TEST_CASE("a level state stays level to the last bit in single precision") {
    Step step(1);
    std::ranges::fill(step.old, 1e30 / 3);
    Array f = step.old;
    single::Solver solver;
    CHECK(step.solve_in_single(solver, f).converged);
    CHECK((f == step.old));
}
