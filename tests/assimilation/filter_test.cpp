#include "assimilation/factors.hpp"
#include "assimilation/screen.hpp"
#include "assimilation/smooth_errors.hpp"

#include <catch2/catch.hpp>

#include <random>

namespace beltsim::assimilation {
namespace {

Matrix random_matrix(int rows, int columns, std::mt19937& random) {
    std::normal_distribution<double> normal;
    Matrix values(rows, columns);
    for (double& value : numbers_of(values)) {
        value = normal(random);
    }
    return values;
}

Settings usual_settings(int members) {
    return {.every_s = 10800,
            .members = members,
            .seed = 1,
            .outlier_limit = 5,
            .reach = {1.6, 2.2},
            .passing = {0.5, 2e5},
            .lasting = {0.5, 2e6},
            .factors = {0.6, 5e6}};
}

TEST_CASE("the members take the mean and the covariance of a scalar Kalman filter in series") {
    std::mt19937 random(GENERATE(1U, 2U, 3U)); // NOLINT(cert-msc51-cpp)
    Matrix departures = random_matrix(6, 12, random);
    to_departures(departures, 100);
    const Matrix observe = random_matrix(4, 6, random);
    const Vector measured = random_matrix(4, 1, random);
    const Vector variances = Vector::LinSpaced(4, 0.1, 2);

    Matrix covariance = departures * departures.transpose();
    Vector mean = Vector::Zero(6);
    for (int n = 0; n < 4; ++n) {
        const Vector cross = covariance * observe.row(n).transpose();
        const double total = observe.row(n).dot(cross) + variances[n];
        mean += cross * (measured[n] - observe.row(n).dot(mean)) / total;
        covariance -= cross * cross.transpose() / total;
    }

    const Matrix predicted = observe * departures;
    const Update update(predicted * predicted.transpose(), variances);
    const Matrix cross = departures * predicted.transpose();
    CHECK((cross * update.mean_weights(measured) - mean).norm() < 1e-12);
    departures += cross * update.departure_weights(predicted);
    CHECK((departures * departures.transpose() - covariance).norm() < 1e-12);
    CHECK(departures.rowwise().sum().norm() < 1e-12);
}

TEST_CASE("the correlations are positive definite, and end at twice the reach") {
    std::mt19937 random(GENERATE(1U, 2U)); // NOLINT(cert-msc51-cpp)
    std::uniform_real_distribution<double> share;
    std::vector<Place> places(150);
    for (Place& place : places) {
        place = {2 + 5 * share(random), 6 * share(random), share(random)};
    }
    Matrix correlation(150, 150);
    for (int i = 0; i < 150; ++i) {
        for (int j = 0; j < 150; ++j) {
            correlation(i, j) = closeness(places[i], places[j], {1.6, 2.2}) *
                                Zone(places[i], 5.8).likeness({places[j], 5.8});
        }
    }
    CHECK_NOTHROW(Update(correlation, Vector::Constant(150, 1e-12)));
    CHECK(closeness({2, 0}, {2.2, 0}, {0.7, 1}) == Approx(closeness({5, 0}, {5.5, 0}, {0.7, 1})));
    CHECK(taper(0) == 1);
    CHECK(taper(1 - 1e-9) == Approx(taper(1 + 1e-9)));
    CHECK(taper(2 - 1e-3) == Approx(0).margin(1e-10));
}

TEST_CASE("the slow departures of the factors are uncorrelated, and come back after a collapse") {
    Factors factors(usual_settings(GENERATE(8, 12, 40)));
    const auto error = [&] {
        const Matrix& departures = factors.departures();
        return (departures * departures.transpose() - 0.36 * Matrix::Identity(4, 4)).norm();
    };
    CHECK(error() < 1e-12);
    Matrix changes(4, 1 + factors.departures().cols());
    changes << Vector::Constant(4, 50), -factors.departures();
    factors.correct(changes);
    CHECK(factors.learnt().maxCoeff() == Approx(std::log(10)));
    for (long cycle = 1; cycle < 4000; ++cycle) {
        factors.evolve(cycle);
    }
    CHECK(error() < 1e-3);
    CHECK(factors.learnt().maxCoeff() < 1e-3);
}

TEST_CASE("an outlier is far from both the model and the last measurement") {
    Screen screen(1, 5);
    const auto judge = [&](double measured, double model) {
        const std::vector<Screen::Candidate> points{
            {{0, 0, 16, 0, 2}, measured, measured - model, 1},
            {{0, 0, 20, 0, 2}, 0, 0, 1},
            {{0, 0, 22, 0, 2}, 0, 0, 1}};
        return bool(screen.judge(points).front());
    };
    CHECK(judge(10, 9));
    CHECK_FALSE(judge(20, 10));
    CHECK(judge(10, 10));
    CHECK(judge(10, 0)); // The model has run away.
    CHECK_FALSE(judge(20, 10));
    CHECK(judge(20, 10)); // The belt has.
}

TEST_CASE("a satellite that moves on is believed once all that it saw was rejected") {
    Screen screen(1, 5);
    const auto judge = [&](int shell, double misfit) {
        return bool(screen.judge(
            std::vector<Screen::Candidate>{{{0, 0, shell, 0, 2}, misfit, misfit, 1}})[0]);
    };
    CHECK_FALSE(judge(12, 9));
    CHECK_FALSE(judge(14, -9));
    CHECK(judge(16, -9));
}

TEST_CASE("a state that was cut short is refused") {
    const engine::OutputGrid grid{{{4}, {3, 5}}, {{1}, {0.1, 2}}, {{45}, {0, 90}}};
    SmoothErrors errors({usual_settings(0)}, grid);
    std::vector<double> state;
    errors.save(state);
    state.pop_back();
    SavedLists saved(state);
    CHECK_THROWS_AS(errors.restore(saved), InputError);
}

} // namespace
} // namespace beltsim::assimilation
