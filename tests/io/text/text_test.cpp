#include "io/text/delimited.hpp"
#include "io/text/number.hpp"
#include "io/text/pending_file.hpp"
#include "support/paths.hpp"
#include "support/saved_files.hpp"

#include <catch2/catch.hpp>

#include <cmath>
#include <random>

using namespace beltsim;
using Catch::Contains;
using testing::refusal;

namespace {

/// 2013-03-17T06:00:00Z, from `date -u -d '2013-03-17 06:00' +%s`.
constexpr double storm_onset = 1363500000;

text::Delimited energy_and_flux(const std::string& bytes) {
    return {text::decode("t.csv", bytes), {{"energy", "E"}, {"flux"}}};
}

std::vector<double> all_fluxes(const std::string& bytes) {
    const text::Delimited table = energy_and_flux(bytes);
    std::vector<double> fluxes;
    fluxes.reserve(table.rows());
    for (std::size_t row = 0; row < table.rows(); ++row) {
        fluxes.push_back(table.number(row, table.column({"flux"})));
    }
    return fluxes;
}

std::string table_refusal(const std::string& bytes) {
    return refusal([&] { return all_fluxes(bytes); });
}

} // namespace

TEST_CASE("numbers are read as Fortran, spreadsheets and people write them") {
    const std::map<std::string, double> numbers{{"1.5", 1.5},
                                                {" +2 ", 2},
                                                {"0.35D-04", 0.35e-4},
                                                {"1d3", 1000},
                                                {"0.1234-100", 0.1234e-100},
                                                {"\u22123", -3},
                                                {".5", 0.5},
                                                {"1e-999", 0}};
    for (const auto& [spelling, value] : numbers) {
        CAPTURE(spelling);
        CHECK(text::parse_number(spelling) == value);
    }
    for (const char* other : {"", "1,5", "1.5.2", "1e", "+-1", "0x10", "5-", "2013-076", "1 2"}) {
        CAPTURE(other);
        CHECK_FALSE(text::parse_number(other));
    }
    CHECK(text::parse_number("1,5E-3", text::DecimalMark::point_or_comma) == 1.5e-3);
    CHECK(text::fields_of("1,5 2,5").size() == 2);
    CHECK(text::fields_of("1.5,2.5, 3").size() == 3);
}

TEST_CASE("the usual spellings of a date give the same instant") {
    for (const char* spelling :
         {"2013-03-17T06:00:00Z", "2013-03-17 06:00", "2013-3-17 6:00:00.000", "2013/03/17 06",
          "20130317T0600", "20130317060000", "2013-076T06:00", "17 Mar 2013 06:00 UT",
          "17-MAR-2013 06:00", "March 17th, 2013, 6:00 AM", "Sun, 17 Mar 2013 06:00:00 GMT",
          "17.03.2013 06:00", "17/03/2013 06:00", "3/17/2013 6:00", "2013-03-17T07:00+01:00",
          "2013-03-16T22:30:00-0730", "2013 Mar 17 06:00 UTC", "2013-03-17T06:00:00+00:00"}) {
        CAPTURE(spelling);
        CHECK(text::parse_utc(spelling) == storm_onset);
    }
    CHECK(text::parse_utc("2013-03-16 24:00") == storm_onset - 6 * 3600);
    CHECK(text::parse_utc("2013-03-17 12:00 am") == storm_onset - 6 * 3600);
    CHECK(text::format_utc(storm_onset + 0.25) == "2013-03-17T06:00:00.250Z");
    CHECK(text::format_utc(-1) == "1969-12-31T23:59:59Z");
}

TEST_CASE("ambiguous and impossible dates are refused") {
    const auto why = [](const char* date) {
        return refusal([&] { return text::parse_utc(date); });
    };
    CHECK_THAT(why("01/02/2024"), Contains("2024-01-02 or 2024-02-01"));
    CHECK_THAT(why("17/03/13"), Contains("two digits"));
    CHECK_THAT(why("2013-02-29"), Contains("calendar"));
    CHECK_THAT(why("2013-366"), Contains("calendar"));
    CHECK_THAT(why("2013-03-17 25:00"), Contains("time of day"));
    CHECK_THAT(why("2013-03-17 06:00 EST"), Contains("time zone"));
    for (const char* other : {"", "soon", "2013", "41350", "2013-03-17-06", "2013-03-17-06:00"}) {
        CHECK_THAT(why(other), Contains("is not a date"));
    }
}

TEST_CASE("any instant survives formatting and parsing") {
    std::mt19937_64 random(1);
    for (int i = 0; i < 500; ++i) {
        const double time = static_cast<double>(random() % 6'000'000'000) - 1.2e9;
        REQUIRE(text::parse_utc(text::format_utc(time)) == time);
    }
}

TEST_CASE("a table gives the same numbers however it was saved") {
    auto variants = testing::saved_table_variants("Energy,note,Flux\n0.1,a,1.333\n0.5,,2.5e3\n");
    variants["title that names the columns"] = "energy and flux\nflux,energy\n1.333,1\n2500,2\n";
    variants["commented header"] = "# made by numpy\n# energy flux\n1 1.333\n# note\n2   2.5D3\n";
    variants["quotes"] = "\"E\",\"n\",\"flux\"\n\"1\",\"a, \"\"b\"\"\nc\",\"1.333\"\n2,,2500\n";
    variants["empty rows and columns"] = ";;\n;E;flux;;\n;1;1,333;;\n;;;;\n;2;2500;;\n";
    variants["repeated header"] = "E,flux\n1,1.333\nE,flux\n2,2500\n";
    variants["units between spaces"] = "E (MeV) flux\n1 1.333\n2 2500\n";
    variants["thousands"] = "E;flux\n0,5;1,333\n2;2.500,0\n";
    variants["thousands apart"] = "E,flux\n0.5,1.333\n2,2\u00A0500\n";
    variants["row of units"] = "E,flux\nkeV,\n1,1.333\n2,2500\n";
    for (const auto& [name, bytes] : variants) {
        CAPTURE(name);
        CHECK(all_fluxes(bytes) == std::vector{1.333, 2500.0});
    }
    CHECK(energy_and_flux(variants["row of units"]).headings()[0].unit == "keV");
    CHECK(energy_and_flux(variants["quotes"]).cell(0, 1) == "a, \"b\"\nc");
    CHECK(energy_and_flux(variants["quotes"]).line(1) == 4);
}

TEST_CASE("a faulty table is refused with its line and the cause") {
    CHECK_THAT(table_refusal("\nE,flx\n1,2\n"), Contains("t.csv: line 2") && Contains("\"flux\""));
    CHECK_THAT(table_refusal("E,flux\n"), Contains("no rows"));
    CHECK_THAT(table_refusal("E,flux,flux\n1,2,3\n"), Contains("twice"));
    CHECK_THAT(table_refusal("E,flux\n1,2\n1,2,5\n"), Contains("line 3") && Contains("semicolons"));
    CHECK_THAT(table_refusal("E,flux\n1,2\n3"), Contains("line 3") && Contains("cut off"));
    CHECK_THAT(table_refusal("E,flux\n1,\"2\n"), Contains("never closed"));
    CHECK_THAT(table_refusal("E,flux\n1,NaN\n"), Contains("line 2: flux: \"NaN\""));
    CHECK_THAT(table_refusal("flux,E\n1,1\n#DIV/0!,2\n"), Contains("line 3: flux"));
    CHECK_THAT(table_refusal("E,flux\n1,1.23.4\n"), Contains("not a number"));
    CHECK_THAT(table_refusal("E,flux\n1,inf\n"), Contains("finite"));
    CHECK_THAT(table_refusal("E,flux\n0.5,\"1,234\"\n"), Contains("1.234 or 1234"));
    CHECK_THAT(table_refusal("E;flux\n0,5;1.234\n"), Contains("1.234 or 1234"));
    CHECK_THAT(table_refusal("PK\x03\x04..."), Contains("spreadsheet"));
    CHECK_THAT(table_refusal(std::string("\xFF\xFE"
                                         "E\0,",
                                         5)),
               Contains("cut off"));
}

TEST_CASE("a cut anywhere in the last number is noticed") {
    const std::string whole = "E,flux\n1,1.25e-05\n2,2.25e-05\n3,3.50e-05\n4,4.75e-05";
    CHECK(all_fluxes(whole).back() == 4.75e-5);
    for (std::size_t cut = 1; cut < 10; ++cut) {
        CAPTURE(cut);
        CHECK_THAT(table_refusal(whole.substr(0, whole.size() - cut)), Contains("line 5"));
    }
    CHECK(all_fluxes("E,flux\n1,2.3\n2,1.7\n3,0.3\n4,6").back() == 6);
}

TEST_CASE("one date settles the order of day and month for its column") {
    const auto first_date = [](const std::string& rows) {
        const text::Delimited table(text::decode("t.csv", "date,kp\n" + rows), {{"date"}});
        return text::format_utc(table.dates(0)[0]);
    };
    CHECK(first_date("12/03/2013,1\n13/03/2013,1\n") == "2013-03-12T00:00:00Z");
    CHECK(first_date("12/03/2013,1\n12/13/2013,1\n") == "2013-12-03T00:00:00Z");
    CHECK_THAT(refusal([&] { return first_date("12/03/2013,1\n"); }), Contains("line 2: date"));
}

TEST_CASE("headings give their names and units") {
    for (const char* label :
         {"Energy (keV)", "ENERGY [keV]", "energy, keV", "energy_keV", "E/keV"}) {
        const text::Heading heading(label);
        CHECK(heading.is(text::energy_names()));
        CHECK(heading.unit == "keV");
    }
    CHECK(text::Heading("L*").is({"l_star"}));
}

TEST_CASE("files that cannot be used are named") {
    const testing::ScratchFolder folder;
    const auto why = [](const std::filesystem::path& path) {
        return refusal([&] { return text::read_file(path, 10); });
    };
    CHECK_THAT(why(folder / "none.txt"), Contains("none.txt") && Contains("No such file"));
    CHECK_THAT(why(folder / "."), Contains("folder"));
    CHECK_THAT(why(testing::saved(folder / "a", " \n")), Contains("empty"));
    CHECK_THAT(why(testing::saved(folder / "b", "more than ten bytes")), Contains("limit"));
}

TEST_CASE("an output is replaced whole or not at all") {
    const testing::ScratchFolder folder;
    text::write_file(folder / "out", "old");
    {
        const text::PendingFile abandoned(folder / "out");
        testing::saved(abandoned.path(), "half");
    }
    CHECK(text::read_file(folder / "out").content == "old");
    std::filesystem::create_symlink("out", folder / "link");
    text::write_file(folder / "link", "new");
    CHECK(text::read_file(folder / "out").content == "new");
    CHECK(std::distance(std::filesystem::directory_iterator(folder / "."), {}) == 2);
    CHECK_THAT(refusal([&] { text::require_writable(folder / "out", false); }),
               Contains("--overwrite"));
    CHECK_THAT(refusal([&] { text::require_writable(folder / "no/out", true); }),
               Contains("does not exist"));
}
