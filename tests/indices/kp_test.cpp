#include "indices/kp_series.hpp"
#include "io/text/utc.hpp"
#include "support/paths.hpp"
#include "support/saved_files.hpp"

#include <catch2/catch.hpp>
#include <fmt/core.h>

#include <array>
#include <random>

using namespace beltsim;
using namespace beltsim::indices;
using Catch::Contains;
using testing::refusal;
using text::replace_all;

namespace {

constexpr double hour_s = 3600;

/// 17 March 2013, in tenths and in thirds.
constexpr std::array storm_tenths{20, 23, 67, 63, 57, 63, 67, 60};
constexpr std::array storm_thirds{6, 7, 20, 19, 17, 19, 20, 18};

Window hours_from(const char* start, double hours) {
    return {text::parse_utc(start), hours * hour_s};
}

IndexRecord kp_of_bytes(const std::string& bytes, const IndexOptions& options = {}) {
    const testing::ScratchFolder folder;
    return read_kp(testing::saved(folder / "kp.txt", bytes), options);
}

std::string kp_refusal(const std::string& bytes) {
    return refusal([&] { return kp_of_bytes(bytes); });
}

/// `pattern` for each three hours of the storm. It may use {0} the hour, {1} Kp × 10, {2} Kp,
/// {3} Kp in tenths and {4} the hour of the interval's middle.
std::string for_storm(const char* pattern) {
    std::string result;
    for (int i = 0; i < 8; ++i) {
        result += fmt::format(fmt::runtime(pattern), 3 * i, storm_tenths[i], storm_thirds[i] / 3.0,
                              storm_tenths[i] / 10.0, 3 * i + 1.5);
    }
    return result;
}

std::string omni_storm() {
    std::string file;
    for (int hour = 0; hour < 24; ++hour) {
        file += fmt::format("2013  76 {:2}", hour);
        for (int field = 4; field <= 55; ++field) {
            file += field == 39 ? fmt::format(" {}", storm_tenths[hour / 3]) : " 999.9";
        }
        file += '\n';
    }
    return file;
}

std::string celestrak_row(const char* date, const char* flag) {
    return fmt::format("{} 2450 17{} 420{}  46 1.5 7 126 124.5 {} 112.4 114.8 125.7 113.6 117.6\n",
                       date, for_storm("{1:3}"), for_storm("   7"), flag);
}

const std::string celestrak_storm = "DATATYPE CssiSpaceWeather\nBEGIN OBSERVED\n" +
                                    celestrak_row("2013 03 17", "0") +
                                    "END OBSERVED\nBEGIN DAILY_PREDICTED\n" +
                                    celestrak_row("2013 03 18", " ") + "END DAILY_PREDICTED\n";

const std::string plain_storm = "time,Kp\n" + for_storm("2013-03-17T{0:02}:00:00Z,{3:.1f}\n");

void check_storm(const IndexRecord& record) {
    const KpSeries series(record, hours_from("2013-03-17", 24));
    for (int hour = 0; hour < 24; ++hour) {
        REQUIRE(series.at(hour * hour_s) == storm_thirds[hour / 3] / 3.0);
    }
    CHECK(series.jumps(false).size() == 7);
}

KpSeries listed(const std::vector<std::string>& values, double hours, const Gaps& gaps = {}) {
    IndexOptions options;
    options.gaps = gaps;
    options.key_prefix = "kp.";
    const Window window = hours_from("2013-03-17", hours);
    return {inline_kp(values, window.start_utc_s, options), window, options};
}

} // namespace

TEST_CASE("every spelling of a Kp value gives the same third") {
    for (const char* spelling :
         {"5-", "5\u2212", "5M", "4.7", "4,7", "4.67", "4.667", "4 2/3", "14/3"}) {
        CAPTURE(spelling);
        CHECK(parse_kp(spelling) == 14 / 3.0);
    }
    CHECK(parse_kp("5o") == 5);
    CHECK(parse_kp("5+") == 16 / 3.0);
    CHECK(parse_kp("2.5") == 2.5);
    CHECK(parse_kp("2.4") == 2.4);
    CHECK_FALSE(parse_kp("5++"));
    CHECK_FALSE(parse_kp("high"));
}

TEST_CASE("all formats give the same Kp, however they were saved") {
    const std::string swpc_rows = for_storm(R"(,["2013-03-17 {0:02}:00:00.000","{2:.2f}",null])");
    const std::string swpc_objects =
        for_storm(R"(,{{"time_tag":"2013-03-17T{0:02}:00:00","Kp":{2:.2f}}})");
    const std::vector<std::pair<std::string, std::string>> files{
        {"celestrak", celestrak_storm},
        {"celestrak-csv", "DATE,BSRN,ND,KP1,KP2,KP3,KP4,KP5,KP6,KP7,KP8,ISN,F10.7_DATA_TYPE\n"
                          "2013-03-17,2450,17" +
                              for_storm(",{1}") + ",,OBS\n2013-04-01,2451,5,,,,,,,,,70,PRM\n"},
        {"gfz", "# daily\n2013 03 17 29661 29661.5 2450 17" + for_storm(" {2:.3f}") +
                    for_storm(" -1") + " -1 -1 -1.0 -1.0 2\n"},
        {"gfz", for_storm("2013 03 17 {0:02}.0 {4:05.2f} 29661.5 29661.5 {2:.3f} -1 1\n")
                    .insert(0, "# Kp\n")},
        {"gfz-json", R"({"meta":{},"datetime":[)" +
                         for_storm(",\"2013-03-17T{0:02}:00:00Z\"").substr(1) + "],\"Kp\":[" +
                         for_storm(",{2:.3f}").substr(1) + "]}\n"},
        {"wdc", "13 317245017" + for_storm("{1:2}") + "420" + for_storm("  7") + " 461.57\n"},
        {"omni2", omni_storm()},
        {"swpc", R"([["time_tag","Kp","a_running"])" + swpc_rows + "]\n"},
        {"swpc", "[" + swpc_objects.substr(1) + "]\n"},
        {"csv", plain_storm},
        {"csv", for_storm("2013-03-17 {0}:00,{3}\n")},
        {"csv", "Date,Time,Kp*10\n" + for_storm("17/03/2013,{0}:00,{1}\n")},
        {"csv", "date kp\n" + for_storm("2013-03-17 {0}:00 {3}\n")},
        {"csv", "year,doy,hour,kp\n" + for_storm("2013,76,{0},{3}\n")},
        {"csv", "date,Kp1,Kp2,Kp3,Kp4,Kp5,Kp6,Kp7,Kp8\n17 Mar 2013,2o,2+,7-,6+,6-,6+,7-,6o\n"}};
    for (const auto& [format, clean] : files) {
        for (const auto& [variant, bytes] : testing::saved_variants(clean)) {
            CAPTURE(clean, variant);
            const IndexRecord record = kp_of_bytes(bytes);
            CHECK(record.format == format);
            check_storm(record);
        }
    }
    for (const auto& [variant, bytes] : testing::saved_table_variants(plain_storm)) {
        CAPTURE(variant);
        check_storm(kp_of_bytes(bytes));
    }
    check_storm(kp_of_bytes("Saved in 2013\n" + omni_storm()));
}

TEST_CASE("faulty Kp files are refused with the place") {
    CHECK_THAT(kp_refusal(replace_all(plain_storm, "5.7", "57")),
               Contains("line 6") && Contains("kp*10"));
    CHECK_THAT(kp_refusal(replace_all(plain_storm, "5.7", "-2")), Contains("between 0 and 9"));
    CHECK_THAT(kp_refusal(replace_all(plain_storm, "5.7", "storm")), Contains("line 6: \"storm\""));
    CHECK_THAT(kp_refusal(replace_all(plain_storm, "T12", "T09")),
               Contains("line 6") && Contains("line 5"));
    CHECK_THAT(kp_refusal(celestrak_storm.substr(0, celestrak_storm.find("END"))),
               Contains("cut off"));
    CHECK_THAT(kp_refusal(omni_storm().substr(0, 1000)), Contains("line 4") && Contains("cut off"));
    CHECK_THAT(kp_refusal(R"([{"time_tag": "2013-03-17", "Kp")"), Contains("cut off"));
    CHECK_THAT(kp_refusal(R"({"datetime": ["2013-03-17"], "Kp": [1, 2]})"),
               Contains("has 1 values, and another array has 2"));
    CHECK_THAT(kp_refusal("<html>Not found</html>\n"), Contains("known format"));
    CHECK_THAT(refusal([] { return listed({"1", "9+"}, 6); }), Contains("kp.values.1"));
}

TEST_CASE("fill values are gaps, which are errors that name the interval") {
    for (const char* fill : {"", "-1", "99", "9.9", "999.9", "-1e31", "NaN", "null"}) {
        CAPTURE(fill);
        CHECK_THAT(refusal([&] {
                       return listed({"1", fill, "3"}, 9);
                   }),
                   Contains("from 2013-03-17T03:00:00Z to 2013-03-17T06:00:00Z") &&
                       Contains("kp.gaps"));
    }
    CHECK(listed({"1", "", "3"}, 3).at(3 * hour_s) == 1);
    CHECK_THAT(refusal([] { return listed({"1"}, 4); }),
               Contains("to 2013-03-17T04:00:00Z, after"));
    const IndexRecord skipped =
        kp_of_bytes(replace_all(plain_storm, "2013-03-17T09:00:00Z,6.3\n", ""));
    CHECK_THAT(refusal([&] { return KpSeries(skipped, hours_from("2013-03-17", 24)); }),
               Contains("from 2013-03-17T09:00:00Z to 2013-03-17T12:00:00Z"));
    CHECK_THAT(refusal([&] { return KpSeries(skipped, {.duration_s = 1}); }),
               Contains("time.start"));
}

TEST_CASE("a rule fills gaps, and says so") {
    using Rule = Gaps::Rule;
    const std::vector<std::string> values{"", "1", "", "", "4"};
    const KpSeries held = listed(values, 18, {Rule::hold});
    CHECK(held.steps() == std::vector<KpSeries::Step>{{0, 1}, {12 * hour_s, 4}});
    CHECK_THAT(held.warnings().at(0), Contains("2 later gaps"));
    CHECK(listed(values, 18, {Rule::value, 2.3}).at(7 * hour_s) == 7 / 3.0);
    CHECK(listed({"1", "", "", "4"}, 12, {Rule::interpolate}).at(7 * hour_s) == Approx(3));
    CHECK_THAT(refusal([&] { return listed(values, 15, {Rule::interpolate}); }),
               Contains("before"));
    CHECK_THAT(refusal([&] {
                   return listed(values, 15, {Rule::hold, 0, 3 * hour_s});
               }),
               Contains("6 h, and kp.max_gap allows 3 h"));
}

TEST_CASE("predicted rows are used only on request") {
    const std::string forecast =
        R"([{"time_tag": "2013-03-17 21:00", "kp": 6, "observed": "observed"},
                                     {"time_tag": "2013-03-18 00:00", "kp": 2, "observed": "estimated"}])";
    const Window window = hours_from("2013-03-17 21:00", 6);
    IndexOptions on_request;
    on_request.predicted = true;
    for (const std::string& file : {celestrak_storm, forecast}) {
        const IndexRecord record = kp_of_bytes(file);
        CHECK_THAT(refusal([&] { return KpSeries(record, window); }),
                   Contains("predicted to true"));
        const KpSeries series(record, window, on_request);
        CHECK(series.at(4 * hour_s) == 2);
        CHECK_THAT(series.warnings().at(0), Contains("from 2013-03-18T00:00:00Z"));
    }
}

TEST_CASE("the plasmapause follows the largest Kp of the last day") {
    std::mt19937 random(4);
    std::vector<std::string> values(80);
    std::ranges::generate(values, [&] { return std::to_string(random() % 10); });
    const IndexRecord record = inline_kp(values, 0);
    for (const int start : {0, 10, 24, 31}) {
        const KpSeries series(record, {start * hour_s, 200 * hour_s});
        CHECK(series.history_warning().empty() == (start >= 24));
        const std::vector<double> jumps = series.jumps();
        for (int hour = 0; hour < 200; ++hour) {
            double largest = 0;
            for (int past = std::max(start + hour - 24, 0); past <= start + hour; ++past) {
                largest = std::max(largest, std::stod(values[past / 3]));
            }
            const double time = hour * hour_s;
            REQUIRE(series.plasmapause(time) == Approx(5.6 - 0.46 * largest));
            const bool changes = series.at(time) != series.at(time - 1) ||
                                 largest != series.max_of_last_day(time - 1);
            REQUIRE(std::ranges::binary_search(jumps, time) == changes);
        }
    }
}

TEST_CASE("the archives' own files are read, and agree where they overlap", "[shared]") {
    const auto record = [](const char* name) {
        return read_kp(testing::shared_path("data/kp") / name);
    };
    check_storm(record("omni2_2013_march.dat"));

    const IndexRecord celestrak = record("SW-Last5Years.txt");
    const IndexRecord nowcast = record("Kp_ap_Ap_SN_F107_nowcast.txt");
    const Window definitive = hours_from("2024-01-21", 11 * 24);
    CHECK(KpSeries(celestrak, definitive).steps() == KpSeries(nowcast, definitive).steps());
    CHECK(KpSeries(celestrak, hours_from("2024-05-10", 48)).max() == 9);
    CHECK_THAT(refusal([&] { return KpSeries(celestrak, hours_from("2026-06-30", 48)); }),
               Contains("from 2026-07-01T00:00:00Z") && Contains("predicted"));
    CHECK_THAT(refusal([&] { return KpSeries(nowcast, hours_from("2024-02-13", 24)); }),
               Contains("from 2024-02-13T18:00:00Z"));

    const IndexRecord wdc = record("Kp_def2009.wdc");
    CHECK(wdc.intervals.size() == 365 * 8);
    CHECK(KpSeries(wdc, hours_from("2009-01-01", 24)).at(6 * hour_s) == 8 / 3.0);

    const IndexRecord json = record("Hp30_2009-01.json");
    CHECK(json.index == "Hp30");
    CHECK(KpSeries(json, hours_from("2009-01-01", 24)).at(1.5 * hour_s) == 7 / 3.0);
    const IndexRecord half_hourly = record("Hp30_ap30_nowcast.txt");
    CHECK(half_hourly.index == "Hp30");
    CHECK(KpSeries(half_hourly, hours_from("2025-06-19", 24)).at(0.4 * hour_s) == 11 / 3.0);
}
