#include "run/encoding.hpp"
#include "run/retention.hpp"

#include <catch2/catch.hpp>

#include <algorithm>
#include <random>

namespace beltsim::run {
namespace {

using config::History;

constexpr double hour_s = 3600;
constexpr double day_s = 24 * hour_s;
constexpr double week_s = 7 * day_s;

/// With a jump at each hour, or at those alone where the value changes.
History stepped(const std::vector<double>& values, bool every_hour) {
    History history{.name = "index"};
    for (std::size_t i = 0; i < values.size(); ++i) {
        const double time_s = static_cast<double>(i) * hour_s;
        if (i > 0 && (every_hour || values[i] != values[i - 1])) {
            history.knots.push_back({time_s, values[i - 1]});
        }
        if (i == 0 || every_hour || values[i] != values[i - 1]) {
            history.knots.push_back({time_s, values[i]});
        }
    }
    return history;
}

std::vector<Past> stored(const History& history, double until_s) {
    return decode_past(encode(past_of({history}, until_s, week_s)), 2);
}

TEST_CASE("a revision is found to the day, and to the hour within the window") {
    std::mt19937 random(11);
    std::vector<double> values(200UL * 24);
    std::ranges::generate(values, [&] { return random() % 3; });
    for (int trial = 0; trial < 100; ++trial) {
        const std::size_t until = 1 + random() % values.size();
        const double until_s = static_cast<double>(until) * hour_s;
        const std::vector<Past> past = stored(stepped(values, true), until_s);
        std::vector<double> revised = values;
        std::fill(revised.begin() + static_cast<std::ptrdiff_t>(until), revised.end(), 9);
        REQUIRE_FALSE(first_revision(past, {stepped(revised, false)}, until_s));

        const std::size_t hour = until - 1 - random() % std::min(until, trial % 2 ? until : 168);
        const double time_s = static_cast<double>(hour) * hour_s;
        revised[hour] += 1e-9;
        const Revision found = first_revision(past, {stepped(revised, false)}, until_s)
                                   .value_or(Revision{.time_s = HUGE_VAL});
        CHECK(found.time_s <= time_s);
        CHECK(found.time_s > time_s - (until_s - time_s <= week_s ? 1 : day_s));
    }
}

TEST_CASE("four years of an hourly index take little room, and known digests change nothing") {
    std::vector<double> values(1461UL * 24);
    std::ranges::generate(values, std::mt19937(1));
    const History history = stepped(values, true);
    const std::string whole = encode(past_of({history}, 1461 * day_s, week_s));
    CHECK(whole.size() < 32'000);
    CHECK(encode(past_of({history}, 1461 * day_s, week_s, stored(history, 900 * day_s))) == whole);
    CHECK_THROWS(decode_past(whole.substr(0, whole.size() - 1), 2));
}

TEST_CASE("a late measurement revises the state at its own time") {
    History measured{.name = "probe", .discrete = true};
    for (int hour = 1; hour < 2400; hour += 2) {
        measured.knots.push_back({hour * hour_s, 5});
    }
    const double until_s = 99 * day_s;
    const std::vector<Past> past = stored(measured, until_s);
    CHECK_FALSE(first_revision(past, {measured}, until_s));
    for (const double late_s : {2 * day_s, 95 * day_s, until_s, until_s + 1}) {
        History now = measured;
        now.knots.insert(std::ranges::lower_bound(now.knots, late_s, {}, &drivers::Sample::time_s),
                         {late_s, 5});
        const double found_s =
            first_revision(past, {now}, until_s).value_or(Revision{.time_s = -1}).time_s;
        CHECK(found_s == (late_s > until_s ? -1 : std::nextafter(late_s, 0.0)));
    }
    CHECK(first_revision(past, {}, until_s));
}

TEST_CASE("a run that grows by the day keeps few states, and those of an unbroken run") {
    constexpr std::size_t ensemble_bytes = 12'000'000;
    std::vector<double> all;
    std::vector<double> kept;
    for (int day = 0; day < 1461; ++day) {
        for (int hour = 6; hour <= 24; hour += 6) {
            all.push_back(day * day_s + hour * hour_s);
            kept.push_back(all.back());
        }
        kept = kept_times(kept, week_s, ensemble_bytes, 16'000'000);
        REQUIRE(kept == kept_times(all, week_s, ensemble_bytes, 16'000'000));
        REQUIRE(kept.size() <= 16);
    }
    for (int back = 0; back <= 7; ++back) {
        CHECK(std::ranges::binary_search(kept, (1461 - back) * day_s));
    }
}

} // namespace
} // namespace beltsim::run
