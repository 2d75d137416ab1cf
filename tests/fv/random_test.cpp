#include "fv/random_problem.hpp"
#include "fv/solver.hpp"

#include <catch2/catch.hpp>

#include <cstdio>
#include <cstdlib>
#include <numeric>

using namespace beltsim::fv;
using beltsim::testing::RandomProblem;

namespace {

struct Verdict {
    Outcome outcome;
    bool is_bounded = true;
    /// For a closed box, the change of its particles over the tolerance.
    double imbalance = 0;
};

/// The seeds take turns at open and closed sides, and at the default tolerance and 1e-8.
Verdict solve_seed(unsigned seed) {
    const bool closed = seed / 2 % 2 == 1;
    RandomProblem test(seed, closed);
    const SolverSettings settings{.tolerance = seed % 2 == 0 ? 1e-5 : 1e-8};
    Array f = test.old;
    Verdict verdict{Solver(test.mesh, settings).solve(test.problem(), f)};
    const Bounds data = bounds_of(test.problem(), test.old);
    for (int k = 0; k < test.mesh.shape().size(); ++k) {
        if (test.mesh.is_unknown(k) && !(f[k] >= data.lower && f[k] <= data.upper)) {
            verdict.is_bounded = false;
        }
    }
    const auto particles = [&](const Array& values) {
        return std::inner_product(values.begin(), values.end(), test.weight.begin(), 1e-300);
    };
    if (closed) {
        verdict.imbalance = std::abs(particles(f) / particles(test.old) - 1) / settings.tolerance;
    }
    return verdict;
}

unsigned setting(const char* name, unsigned otherwise) {
    const char* text = std::getenv(name);
    return text == nullptr ? otherwise : std::stoul(text);
}

} // namespace

TEST_CASE("problems whose equations fold converge by continuation") {
    // Each defeats the accelerated iteration, with multigrid and with factorisations.
    const unsigned seed = GENERATE(23, 224, 235, 583, 797, 1022, 2816, 3264, 4055, 7307, 17435);
    const Verdict verdict = solve_seed(seed);
    CAPTURE(seed);
    CHECK(verdict.outcome.converged);
    CHECK(verdict.is_bounded);
    CHECK(verdict.imbalance < 1);
}

TEST_CASE("problems on which the continuation loses its paths converge in pseudo-time") {
    const unsigned seed = GENERATE(16463, 33802, 61695, 74290);
    const Verdict verdict = solve_seed(seed);
    CAPTURE(seed);
    CHECK(verdict.outcome.converged);
    CHECK(verdict.outcome.iterations < 1000);
    CHECK(verdict.is_bounded);
    CHECK(verdict.imbalance < 10);
}

TEST_CASE("small corrections do not pass for convergence where the monotone solve moves far") {
    // Closed boxes that are two cells wide, on which multigrid can stand still.
    const unsigned seed = GENERATE(21702, 28602, 31311, 62431, 73550, 74559, 83279, 88071, 93243);
    const Verdict verdict = solve_seed(seed);
    CAPTURE(seed);
    CHECK(verdict.outcome.converged);
    CHECK(verdict.imbalance < 10);
}

// tests/benchmarks/random_problems.py sets the range of seeds, and reads the line that this prints.
TEST_CASE("every random problem converges within its bounds", "[random]") {
    const unsigned first = setting("BELTSIM_FIRST_SEED", 1000);
    const unsigned end = first + setting("BELTSIM_SEEDS", 1500);
    int unconverged = 0;
    int unbounded = 0;
    int long_ones = 0;
    int most = 0;
    double total = 0;
    double imbalance = 0;
    for (unsigned seed = first; seed < end; ++seed) {
        const Verdict verdict = solve_seed(seed);
        CAPTURE(seed, verdict.outcome.iterations);
        CHECK(verdict.outcome.converged);
        CHECK(verdict.is_bounded);
        CHECK(verdict.imbalance < most_last_change);
        unconverged += verdict.outcome.converged ? 0 : 1;
        unbounded += verdict.is_bounded ? 0 : 1;
        long_ones += verdict.outcome.iterations > SolverSettings{}.max_iterations ? 1 : 0;
        most = std::max(most, verdict.outcome.iterations);
        total += verdict.outcome.iterations;
        imbalance = std::max(imbalance, verdict.imbalance);
    }
    std::printf("figures %d %d %d %d %.0f %g\n", unconverged, unbounded, long_ones, most, total,
                imbalance);
}
