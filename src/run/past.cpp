#include "run/past.hpp"

#include "core/checksum.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <span>

namespace beltsim::run {
namespace {

using config::History;
using drivers::Sample;
using Knots = std::span<const Sample>;

constexpr double digest_span_s = 86400;
/// So many are cheap to keep, whatever the window.
constexpr std::ptrdiff_t least_knots = 1024;

Knots::iterator first_from(Knots knots, double time_s) {
    return std::ranges::lower_bound(knots, time_s, {}, &Sample::time_s);
}

Knots::iterator first_after(Knots knots, double time_s) {
    return std::ranges::upper_bound(knots, time_s, {}, &Sample::time_s);
}

/// The value at a time between the knot `next` and the one before it.
double value_before(const History& history, Knots::iterator next, double time_s) {
    const Knots knots = history.knots;
    if (knots.empty()) {
        return NAN;
    }
    if (next == knots.begin() || next == knots.end()) {
        return next == knots.begin() ? knots.front().value : knots.back().value;
    }
    const Sample& last = *(next - 1);
    if (time_s == next->time_s) {
        return next->value;
    }
    if (time_s == last.time_s || last.value == next->value) {
        return last.value;
    }
    return drivers::blend(last.value, next->value,
                          (time_s - last.time_s) / (next->time_s - last.time_s), history.scale);
}

double value_at(const History& history, double time_s) {
    return value_before(history, first_after(history.knots, time_s), time_s);
}

/// To about 1e-12, so that a library's last bit seldom counts as a revision.
std::uint64_t coarse_bits(double value) {
    return std::isnan(value) ? 1 : (std::bit_cast<std::uint64_t>(value + 0.0) + 2048) >> 12 << 12;
}

std::uint64_t digest_of(const History& history, std::size_t day,
                        std::vector<std::uint64_t>& words) {
    const double from_s = static_cast<double>(day) * digest_span_s;
    const double to_s = from_s + digest_span_s;
    const auto add = [&](double time_s, double value) {
        const std::uint64_t bits = coarse_bits(value);
        const std::size_t size = words.size();
        // A knot within a level stretch says nothing.
        if (!history.discrete && size >= 4 && words[size - 1] == bits && words[size - 3] == bits) {
            words.resize(size - 2);
        }
        words.push_back(std::bit_cast<std::uint64_t>(time_s));
        words.push_back(bits);
    };
    words.clear();
    const auto first =
        history.discrete ? first_from(history.knots, from_s) : first_after(history.knots, from_s);
    const Knots knots = history.knots;
    auto next = first;
    if (!history.discrete) {
        add(from_s, value_before(history, first, from_s));
    }
    for (; next != knots.end() && next->time_s < to_s; ++next) {
        add(next->time_s, next->value);
    }
    if (!history.discrete) {
        add(to_s, value_before(history, next, to_s));
    }
    return quick_checksum(std::as_bytes(std::span(words)));
}

/// A measurement bears on the state at its own time, which must then be computed again.
Revision revision_at(const History& history, double time_s, std::string change) {
    return {history.shown.empty() ? history.name : history.shown,
            history.discrete ? std::nextafter(time_s, 0.0) : time_s, std::move(change)};
}

std::string both_values(double before, double now) {
    int digits = 4;
    while (digits < 17 &&
           fmt::format("{:.{}g}", before, digits) == fmt::format("{:.{}g}", now, digits)) {
        ++digits;
    }
    return fmt::format("was {:.{}g} and is {:.{}g}", before, digits, now, digits);
}

bool differ(double before, double now) {
    return std::isnan(before) != std::isnan(now) ||
           std::abs(now - before) > 1e-12 * std::abs(before);
}

std::optional<Revision> revised_measurement(const History& before, const History& now,
                                            double from_s, double until_s) {
    const auto within = [&](Knots knots) {
        return Knots(first_from(knots, from_s), first_after(knots, std::max(from_s, until_s)));
    };
    const Knots old = within(before.knots);
    const Knots fresh = within(now.knots);
    const auto [was, is] =
        std::ranges::mismatch(old, fresh, [](const Sample& first, const Sample& second) {
            return first.time_s == second.time_s && !differ(first.value, second.value);
        });
    if (was == old.end() && is == fresh.end()) {
        return std::nullopt;
    }
    if (was == old.end() || (is != fresh.end() && is->time_s < was->time_s)) {
        return revision_at(now, is->time_s, "has a new measurement");
    }
    return revision_at(now, was->time_s,
                       is != fresh.end() && is->time_s == was->time_s
                           ? both_values(was->value, is->value)
                           : "has lost a measurement");
}

std::optional<Revision> revised_course(const History& before, const History& now, double from_s,
                                       double until_s) {
    std::vector<double> times{from_s, until_s};
    for (const Knots knots : {Knots(before.knots), Knots(now.knots)}) {
        for (auto knot = first_after(knots, from_s); knot != knots.end() && knot->time_s < until_s;
             ++knot) {
            times.push_back(knot->time_s);
        }
    }
    std::sort(times.begin(), times.end());
    times.erase(std::unique(times.begin(), times.end()), times.end());
    // Both are linear between these times, so two points inside each span settle it.
    for (std::size_t i = 0; i + 1 < times.size(); ++i) {
        for (const double weight : {0.75, 0.25}) {
            const double time_s = std::lerp(times[i], times[i + 1], weight);
            const double old_value = value_at(before, time_s);
            const double new_value = value_at(now, time_s);
            if (differ(old_value, new_value)) {
                return revision_at(now, times[i], both_values(old_value, new_value));
            }
        }
    }
    return std::nullopt;
}

std::optional<Revision> revision_of(const Past& before, const History& now, double until_s) {
    std::vector<std::uint64_t> words;
    double from_s = 0;
    for (std::size_t day = 0; day < before.digests.size(); ++day, from_s += digest_span_s) {
        if (digest_of(now, day, words) != before.digests[day]) {
            return revision_at(now, from_s, "has changed in the 24 hours");
        }
    }
    return now.discrete ? revised_measurement(before.recent, now, from_s, until_s)
                        : revised_course(before.recent, now, from_s, until_s);
}

const Past* past_named(const std::vector<Past>& pasts, const std::string& name) {
    const auto found =
        std::ranges::find_if(pasts, [&](const Past& past) { return past.recent.name == name; });
    return found == pasts.end() ? nullptr : &*found;
}

} // namespace

std::vector<Past> past_of(const std::vector<History>& histories, double until_s, double window_s,
                          const std::vector<Past>& known) {
    std::vector<Past> pasts;
    std::vector<std::uint64_t> words;
    for (const History& history : histories) {
        const Knots knots = history.knots;
        const auto end = first_after(knots, until_s);
        const double from_s = end - knots.begin() > least_knots
                                  ? std::min((end - least_knots)->time_s, until_s - window_s)
                                  : 0;
        const auto days = static_cast<std::size_t>(std::max(from_s, 0.0) / digest_span_s);
        Past& past = pasts.emplace_back();
        if (const Past* earlier = past_named(known, history.name)) {
            past.digests = earlier->digests;
            past.digests.resize(std::min(days, past.digests.size()));
        }
        while (past.digests.size() < days) {
            past.digests.push_back(digest_of(history, past.digests.size(), words));
        }
        // One knot beyond each end settles the values up to it.
        const auto first = first_from(knots, static_cast<double>(days) * digest_span_s);
        past.recent = {
            history.name,
            history.scale,
            {first == knots.begin() ? first : first - 1, end == knots.end() ? end : end + 1},
            history.discrete};
    }
    return pasts;
}

std::optional<Revision> first_revision(const std::vector<Past>& before,
                                       const std::vector<History>& now, double until_s) {
    std::optional<Revision> first;
    const auto consider = [&](const std::optional<Revision>& revision) {
        if (revision && (!first || revision->time_s < first->time_s)) {
            first = revision;
        }
    };
    // Measurements that are not given are the same as none.
    for (const Past& old : before) {
        const std::string& name = old.recent.name;
        if (std::ranges::find(now, name, &History::name) == now.end()) {
            consider(old.recent.discrete
                         ? revision_of(old, {.name = name, .discrete = true}, until_s)
                         : Revision{name, 0, "is no longer given"});
        }
    }
    const Past none;
    for (const History& history : now) {
        const Past* old = past_named(before, history.name);
        consider(old != nullptr || history.discrete
                     ? revision_of(old != nullptr ? *old : none, history, until_s)
                     : Revision{history.name, 0, "is new"});
    }
    return first;
}

} // namespace beltsim::run
