#include "config/forecast_model.hpp"

#include "config/run_spec.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace beltsim::config {
namespace {

forecast::ByLead by_lead(const Node& leads, const Node& terms) {
    forecast::ByLead result{leads.rising_numbers()};
    for (const Node& term : terms.items()) {
        const Node& weights = term["weights"];
        if (weights.items().size() != result.leads_s.size()) {
            weights.fail(fmt::format("there are {} values for {} leads. Give one for each.",
                                     weights.items().size(), result.leads_s.size()));
        }
        result.weights.push_back(weights.numbers());
    }
    return result;
}

std::vector<double> terms_at(const Node& terms, const forecast::Day& day, std::size_t piece,
                             Draft& draft) {
    std::vector<double> results;
    for (const Node& term : terms.items()) {
        const json::Formula& formula = term["term"].shared_formula();
        std::vector<double> values;
        for (const std::string& name : formula.used()) {
            if (const auto fact = day.facts.find(name); fact != day.facts.end()) {
                values.push_back(fact->second);
            } else {
                const Column column = column_named(name, term, draft);
                values.push_back((*column)[std::min(piece, column->size() - 1)]);
            }
        }
        results.push_back(formula.of_used(values));
        if (!std::isfinite(results.back())) {
            term["term"].fail("the formula is not finite at the issue.");
        }
    }
    return results;
}

} // namespace

json::Spec forecast_model_spec(const std::vector<std::string>& variables) {
    using namespace json;
    constexpr int most = 64;
    std::vector<std::string> names = time_names(variables);
    for (const char* fact : forecast::fact_names) {
        std::erase(names, fact);
        names.emplace_back(fact);
    }
    const Spec leads = list(span_spec(), 2, most);
    const auto terms = [&](const Spec& term) {
        return list(object({required("term", term, "What is weighted."),
                            required("weights", list(number(), 2, most), "One for each lead.")}),
                    1, most);
    };
    const Spec predictor =
        choice({forecast::kp_predictor_names.begin(), forecast::kp_predictor_names.end()});
    return object(
        {required("kp_leads", leads, "From the last observed Kp to the end of a later value."),
         required("expected_kp", terms(predictor), "The terms of the Kp that is to be expected."),
         optional("leads", leads, "From the issue to the end of a day."),
         optional("correction", terms(formula(names)),
                  "The terms of ln(measured/model) of a day's flux above 2 MeV."),
         optional("spread", terms(formula(names)),
                  "The terms of ln(the standard deviation of what that leaves)."),
         optional("peak", terms(formula(names)),
                  "The terms of ln(the day's largest hour/its mean).")});
}

forecast::ByLead expected_kp(const Node& root) {
    if (!root.has("forecast_model")) {
        return {};
    }
    const Node& model = root["forecast_model"];
    const forecast::ByLead given = by_lead(model["kp_leads"], model["expected_kp"]);
    forecast::ByLead all{given.leads_s};
    for (const char* name : forecast::kp_predictor_names) {
        std::vector<double>& sum = all.weights.emplace_back(all.leads_s.size());
        for (std::size_t n = 0; n < given.weights.size(); ++n) {
            if (model["expected_kp"].items()[n]["term"].is(name)) {
                std::ranges::transform(sum, given.weights[n], sum.begin(), std::plus());
            }
        }
    }
    return all;
}

std::vector<Odds> odds_of(const Node& root, std::span<const forecast::Day> days, double issued_s,
                          Draft& draft) {
    constexpr std::array keys{"correction", "spread", "peak"};
    if (!root.has("forecast_model") || std::ranges::none_of(keys, [&](const char* key) {
            return root["forecast_model"].has(key);
        })) {
        return {};
    }
    const Node& model = root["forecast_model"];
    const std::size_t piece = draft.timeline(model)->any_piece_at(issued_s);
    // Keeps any weights from overflowing.
    const auto bounded_exp = [](double x) { return std::exp(std::clamp(x, -10.0, 10.0)); };
    std::vector<Odds> all;
    for (const forecast::Day& day : days) {
        Odds& odds = all.emplace_back();
        const auto sum = [&](const char* key) {
            odds.terms[key] = terms_at(model[key], day, piece, draft);
            return by_lead(model["leads"], model[key]).sum(odds.terms[key], day.lead_s);
        };
        odds.factor = bounded_exp(day.log_swing + sum("correction"));
        odds.spread = bounded_exp(sum("spread"));
        odds.peak = std::max(sum("peak"), 0.0);
    }
    return all;
}

} // namespace beltsim::config
