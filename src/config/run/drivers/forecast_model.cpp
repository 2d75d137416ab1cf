#include "config/run/drivers/forecast_model.hpp"

#include "config/run/spec/run_spec.hpp"

#include <fmt/core.h>

#include <algorithm>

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

forecast::Regression regression_of(const Node& model, const char* key) {
    forecast::Regression regression{by_lead(model["leads"], model[key])};
    for (const Node& term : model[key].items()) {
        regression.terms.push_back(formula_of_time(term["term"]));
    }
    return regression;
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

std::optional<forecast::OddsRules> odds_rules(const Node& root) {
    constexpr std::array keys{"correction", "spread", "peak"};
    if (!root.has("forecast_model") || std::ranges::none_of(keys, [&](const char* key) {
            return root["forecast_model"].has(key);
        })) {
        return std::nullopt;
    }
    const Node& model = root["forecast_model"];
    return forecast::OddsRules{regression_of(model, "correction"), regression_of(model, "spread"),
                               regression_of(model, "peak")};
}

} // namespace beltsim::config
