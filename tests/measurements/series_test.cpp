#include "io/text/utc.hpp"
#include "measurements/flux_series.hpp"
#include "measurements/last_closed_shell.hpp"
#include "support/paths.hpp"
#include "support/saved_files.hpp"

#include <catch2/catch.hpp>

#include <cmath>

using namespace beltsim;
using namespace beltsim::measurements;
using Catch::Contains;

namespace {

const std::string wide_flux = "time,100 keV,flux_1MeV,4 MeV\n"
                              "2013-03-17T00:00Z,1.0e6,1.0e4,10\n"
                              "2013-03-17T01:00Z,4.0e6,4.0e4,-1e31\n"
                              "2013-03-17T02:00Z,1.0e6,1.0e4,40\n";

Window two_hours() { return {text::parse_utc("2013-03-17"), 7200}; }

FluxOptions up_to(double mev, Gaps gaps = {}, FluxOptions::Outside outside = {}) {
    return {{.gaps = gaps}, outside, 0.1, mev};
}

FluxSeries flux_of_bytes(const std::string& bytes, const FluxOptions& options = up_to(1)) {
    const testing::ScratchFolder folder;
    return {testing::saved(folder / "flux.csv", bytes), two_hours(), options};
}

std::string flux_refusal(const std::string& bytes, const FluxOptions& options = up_to(1)) {
    return testing::refusal([&] { return flux_of_bytes(bytes, options); });
}

TimeSeries shell_of_bytes(const std::string& bytes, const SeriesOptions& options = {}) {
    const testing::ScratchFolder folder;
    return read_last_closed_shell({testing::saved(folder / "lcds.csv", bytes)}, two_hours(),
                                  options);
}

} // namespace

TEST_CASE("flux is interpolated in its logarithm, however the file was saved") {
    auto variants = testing::saved_table_variants(wide_flux);
    variants["long, per keV"] =
        "t (h),Energy (keV),Flux (cm^-2 s^-1 sr^-1 keV^-1)\n"
        "2,100,1e3\n1,100,4e3\n0,100,1e3\n0,1000,10\n1,1000,40\n2,1000,10\n";
    for (const auto& [name, bytes] : variants) {
        CAPTURE(name);
        const FluxSeries flux = flux_of_bytes(bytes);
        CHECK(flux.at(0, 0.1, 0.5) == Approx(1e6));
        CHECK(flux.at(1800, std::sqrt(0.1), 1) == Approx(2e5));
        CHECK(flux.at(7200, 1, 0.1) == Approx(1e4));
        CHECK(flux.channel_name(0) == "100 keV");
    }
}

TEST_CASE("flux follows the pitch angles of the file, and may be zero") {
    const FluxSeries flux = flux_of_bytes("time (h),energy,pitch_angle,flux\n"
                                          "0,0.1,10,1\n0,0.1,50,100\n2,0.1,10,0\n2,0.1,50,100\n",
                                          up_to(0.1));
    CHECK(flux.at(0, 0.1, 0.5) == Approx(10));
    CHECK(flux.at(0, 0.1, 1) == Approx(100));
    CHECK(flux.at(3600, 0.1, 0) == Approx(0.5));
}

TEST_CASE("a gap in a channel that the run needs is an error without a rule") {
    using Rule = Gaps::Rule;
    CHECK_THAT(flux_refusal(wide_flux, up_to(2)),
               Contains("4 MeV has no value from 2013-03-17T00:00:00Z to 2013-03-17T02:00:00Z"));
    CHECK(flux_of_bytes(wide_flux, up_to(4, {Rule::interpolate})).at(3600, 4, 1) == Approx(20));
    CHECK(flux_of_bytes(wide_flux, up_to(4, {Rule::value, 5})).at(3600, 4, 1) == Approx(5));
    const FluxSeries held = flux_of_bytes(wide_flux, up_to(4, {Rule::hold}));
    CHECK(held.at(7000, 4, 1) == Approx(10));
    CHECK(held.warnings().size() == 1);
}

TEST_CASE("energies beyond the file follow the rule") {
    using Outside = FluxOptions::Outside;
    const std::string file = "time (h),0.1 MeV,1 MeV\n0,1e6,1e4\n2,1e6,1e4\n";
    CHECK_THAT(flux_refusal(file, up_to(10)),
               Contains("covers 0.1 to 1 MeV") && Contains("outside"));
    CHECK(flux_of_bytes(file, up_to(10, {}, Outside::zero)).at(0, 10, 1) == 0);
    CHECK(flux_of_bytes(file, up_to(10, {}, Outside::nearest)).at(0, 10, 1) == Approx(1e4));
    CHECK(flux_of_bytes(file, up_to(10, {}, Outside::extrapolate)).at(0, 10, 1) == Approx(100));
}

TEST_CASE("faulty flux files are refused") {
    CHECK_THAT(flux_refusal(text::replace_all(wide_flux, "4.0e4", "4e18")),
               Contains("line 3: flux_1MeV"));
    CHECK_THAT(flux_refusal(text::replace_all(wide_flux, "T01", "T00")),
               Contains("repeats the time"));
    CHECK_THAT(flux_refusal("time,>2 MeV\n2013-03-17,1\n"), Contains("\"100 keV\""));
    CHECK_THAT(flux_refusal("time,1-2 MeV\n2013-03-17,1\n"), Contains("one energy"));
    CHECK_THAT(flux_refusal("time,1 MeV\n0,1\n"), Contains("time (h)"));
    CHECK_THAT(flux_refusal("time (h),E,flux (pfu)\n0,1,1\n"), Contains("differential flux"));
}

TEST_CASE("the last closed drift shell is linear in time, with gaps as for Kp") {
    const std::string file = "time (min),LCDS\n0,8.5\n30,6.5\n60,99.9\n90,5.5\n120,6.5\n";
    CHECK_THAT(testing::refusal([&] { return shell_of_bytes(file); }),
               Contains("from 2013-03-17T00:30:00Z to 2013-03-17T01:30:00Z"));
    for (const auto& [name, bytes] : testing::saved_table_variants(file)) {
        CAPTURE(name);
        const TimeSeries shell = shell_of_bytes(bytes, {.gaps = {Gaps::Rule::hold}});
        CHECK(shell.at(900) == 7.5);
        CHECK(shell.at(5399) == 6.5);
        CHECK(shell.at(5400) == 5.5);
        CHECK(shell.jumps() == std::vector{5400.0});
    }
    const std::string uneven = "time (min),L*\n0,8\n10,7\n20,6\n120,7\n";
    CHECK_THAT(testing::refusal([&] { return shell_of_bytes(uneven); }), Contains("interval"));
    CHECK(shell_of_bytes(uneven, {.interval_s = 6000}).at(4200) == 6.5);
    CHECK_THAT(testing::refusal([] { return shell_of_bytes("t (h),lcds\n0,8\n1,7\n"); }),
               Contains("after its last value"));
}
