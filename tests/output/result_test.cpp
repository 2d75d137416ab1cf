#include "output/result.hpp"
#include "support/paths.hpp"

#include <catch2/catch.hpp>

#include <cmath>
#include <random>

namespace beltsim::output {
namespace {

using Values = std::vector<double>;

engine::OutputAxis axis_of(int cells) {
    engine::OutputAxis axis{.edges = {1}};
    for (int i = 1; i <= cells; ++i) {
        axis.centres.push_back(i + 0.5);
        axis.edges.push_back(i + 1);
    }
    return axis;
}

/// Large enough for a record to take several chunks.
Description description_at(const std::filesystem::path& path) {
    return {.path = path,
            .grid = {axis_of(6), axis_of(70), axis_of(80)},
            .has_shells = true,
            .bits = single_bits};
}

Record random_record(double time_s) {
    std::mt19937 random(3);
    std::uniform_real_distribution<double> exponent(-600, 600);
    Record record;
    record.snapshot.time_s = time_s;
    record.snapshot.upper_bound = HUGE_VAL;
    record.snapshot.precipitated.resize(6UL * 70);
    for (int i = 0; i < 6 * 70 * 80; ++i) {
        record.snapshot.psd.push_back(std::exp(exponent(random)));
    }
    return record;
}

TEST_CASE("a result gains the variables that a later run declares") {
    const testing::ScratchFolder folder;
    const PatchLog no_log = [](const std::string&) {};
    Description description = description_at(folder / "a.nc");
    Tally tally;
    {
        Result result(description);
        result.add(random_record(10));
        result.commit(Status::interrupted, "why", no_log);
        tally = result.tally();
    }
    description.dimensions["source"] = {"probe A", "probe B"};
    description.attributes["model"] = "some";
    description.extras = {{"dst", "nT", "Dst", {}, [](double time_s) { return -time_s; }},
                          {"misfit", "1", "misfit", {"source"}},
                          {"budget_filter", "1", "gain", {}},
                          {"spread", "1", "spread", {"l_star", "energy", "pitch_angle"}}};
    Values expected = random_record(0).snapshot.psd;
    for (const double time_s : {20, 30}) {
        Result result(description, tally);
        Record record = random_record(time_s);
        record.extras = {{-time_s}, {1, 2}, {7}, expected};
        result.add(record);
        result.commit(Status::complete, "", no_log);
        tally = result.tally();
    }
    CHECK(Result(description, tally).is_up_to_date());

    const netcdf::File file = netcdf::File::open(folder / "a.nc");
    round_to_bits(expected, single_bits);
    CHECK((file.read("psd", {0, 0, 0, 0}, {1, 6, 70, 80}) == expected));
    CHECK((file.read("spread", {2, 0, 0, 0}, {1, 6, 70, 80}) == expected));
    CHECK(file.read("dst") == Values{-10, -20, -30});
    CHECK(file.read("budget_filter") == Values{0, 7, 7});
    CHECK(std::isnan(file.read("misfit").front()));
    CHECK(file.read("misfit", {2, 0}, {1, 2}) == Values{1, 2});
    CHECK(file.shape("source") == netcdf::Shape{2});
    CHECK(file.text(netcdf::global, "model") == "some");
    CHECK_FALSE(file.text(netcdf::global, "status_message"));
}

} // namespace
} // namespace beltsim::output
