#include "forecast/odds.hpp"

#include "core/error.hpp"

#include <algorithm>
#include <cmath>

namespace beltsim::forecast {
namespace {

double term_at(const course::Formula& term, const Day& day, double issued_s,
               course::Course& course) {
    const std::size_t piece = course.timeline(term.place)->any_piece_at(issued_s);
    std::vector<double> values;
    for (const std::string& name : term.names) {
        if (const auto fact = day.facts.find(name); fact != day.facts.end()) {
            values.push_back(fact->second);
        } else {
            const course::Column column = course.column(name, term.place);
            values.push_back((*column)[std::min(piece, column->size() - 1)]);
        }
    }
    const double result = term.of(values);
    if (!std::isfinite(result)) {
        throw InputError(term.place + ": the formula is not finite at the issue.");
    }
    return result;
}

} // namespace

std::vector<Odds> odds_of(const OddsRules& rules, std::span<const Day> days, double issued_s,
                          course::Course& course) {
    // Keeps any weights from overflowing.
    const auto bounded_exp = [](double x) { return std::exp(std::clamp(x, -10.0, 10.0)); };
    std::vector<Odds> all;
    for (const Day& day : days) {
        Odds& odds = all.emplace_back();
        const auto sum = [&](const char* name, const Regression& regression) {
            std::vector<double>& terms = odds.terms[name];
            for (const course::Formula& term : regression.terms) {
                terms.push_back(term_at(term, day, issued_s, course));
            }
            return regression.weights.sum(terms, day.lead_s);
        };
        odds.factor = bounded_exp(day.log_swing + sum("correction", rules.correction));
        odds.spread = bounded_exp(sum("spread", rules.spread));
        odds.peak = std::max(sum("peak", rules.peak), 0.0);
    }
    return all;
}

} // namespace beltsim::forecast
