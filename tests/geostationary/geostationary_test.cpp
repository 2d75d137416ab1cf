#include "geostationary/balance.hpp"
#include "geostationary/spectrum.hpp"
#include "physics/dipole.hpp"
#include "physics/real_field.hpp"

#include <catch2/catch.hpp>

#include <cmath>
#include <numbers>
#include <random>

using namespace beltsim;
using namespace beltsim::geostationary;

namespace {

const SpectrumShape& seven_energies() {
    static const SpectrumShape shape({0.04, 0.075, 0.15, 0.275, 0.475, 1, 2.2});
    return shape;
}

/// ln of 1e6 E^−n exp(−n π √E), which is straight in the shape's coordinate.
LogFlux straight_spectrum(double n) {
    LogFlux spectrum;
    for (const double e : seven_energies().energies_mev()) {
        spectrum.push_back(std::log(1e6) - n * (std::log(e) + std::numbers::pi * std::sqrt(e)));
    }
    return spectrum;
}

} // namespace

TEST_CASE("a particle of a dipole is its own image") {
    const double l_star = GENERATE(3.0, 6.6);
    const double y = GENERATE(0.2, 0.7, 1.0);
    const double equator_nt = 29900 / std::pow(l_star, 3);
    const double k =
        l_star * physics::second_invariant_integral(y) * std::sqrt(1e-5 * equator_nt) / y;
    const physics::DipoleImage image =
        physics::dipole_image({l_star, equator_nt / (y * y), k, 29900});
    CHECK(image.y == Approx(y));
    CHECK(image.momentum_ratio == Approx(1));
}

TEST_CASE("the integral of a spectrum is the exact one") {
    // With x = √E and n = 2 it is 2e6 ∫ x⁻³ exp(−2πx) dx, which the exponential integral gives.
    const double energy = GENERATE(0.1, 0.8, 2.0, 4.0);
    const double z = 2 * std::numbers::pi * std::sqrt(energy);
    const double e3 = 0.5 * ((1 - z) * std::exp(-z) - z * z * std::expint(-z));
    CHECK(std::exp(seven_energies().log_above(straight_spectrum(2), energy)) ==
          Approx(2e6 * e3 / energy).epsilon(2e-3));
}

TEST_CASE("differential and integral channels together give a spectrum back") {
    std::mt19937 random(7);
    std::normal_distribution<double> noise(0, 0.3);
    const SpectrumShape& shape = seven_energies();
    for (int trial = 0; trial < 100; ++trial) {
        LogFlux truth = straight_spectrum(1.9);
        double walk = 5 * noise(random);
        for (double& value : truth) {
            value += walk += noise(random);
        }
        std::vector<Reading> readings;
        for (const double energy : {0.04, 0.075, 0.15, 0.275, 0.475}) {
            readings.push_back({energy, false, shape.log_at(truth, energy)});
        }
        for (const double energy : {0.8, 2.0}) {
            readings.push_back({energy, true, shape.log_above(truth, energy)});
        }
        const LogFlux found = shape.fit(straight_spectrum(1.6), readings);
        for (std::size_t k = 0; k < truth.size(); ++k) {
            REQUIRE(found[k] == Approx(truth[k]).margin(0.05));
        }
    }
}

TEST_CASE("a lone integral channel is matched, and moves distant energies least") {
    const SpectrumShape& shape = seven_energies();
    const LogFlux prior = straight_spectrum(1.8);
    const std::array readings{Reading{2, true, shape.log_above(prior, 2) + 2}};
    const LogFlux found = shape.fit(prior, readings);
    CHECK(shape.log_above(found, 2) == Approx(readings[0].log_flux).margin(0.03));
    for (std::size_t k = 1; k < prior.size(); ++k) {
        CHECK(found[k] - prior[k] > found[k - 1] - prior[k - 1]);
    }
    CHECK(found[0] - prior[0] < 0.3);
}

TEST_CASE("a reservoir relaxes from a measurement as the exact solution does") {
    const Learning none{0, 86400};
    const Balance hour(std::log(50.0), std::log(0.5), std::numbers::ln2, 3600, none);
    Reservoir reservoir{100};
    reservoir.correct(std::log(4.0), none);
    double flux = 0;
    for (int n = 0; n < 72; ++n) {
        flux = reservoir.advance(hour);
    }
    CHECK(flux == Approx(2 * (100 + 300 * std::exp(-1.5))));
}
