#include "config/draft.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace beltsim::config {
namespace {

using Series = std::vector<double>;

Series formula_values(const Node& node, Draft& draft) {
    const json::Formula& formula = node.shared_formula();
    std::vector<Column> inputs;
    std::size_t count = 1;
    for (const std::string& name : formula.used()) {
        inputs.push_back(column_named(name, node, draft));
        count = std::max(count, inputs.back()->size());
    }
    Series results(count);
    Series values(inputs.size());
    for (std::size_t piece = 0; piece < count; ++piece) {
        for (std::size_t i = 0; i < inputs.size(); ++i) {
            values[i] = (*inputs[i])[std::min(piece, inputs[i]->size() - 1)];
        }
        results[piece] = formula.of_used(values);
        if (!std::isfinite(results[piece])) {
            node.fail(fmt::format("the formula gives {}{}. It must be finite.",
                                  std::isnan(results[piece]) ? "NaN" : "infinity",
                                  count == 1 ? ""
                                             : " at " + draft.run.window.describe(
                                                            draft.run.timeline->edges_s()[piece])));
        }
    }
    return results;
}

Series variable_of(const Node& node, Draft& draft) {
    if (node.kind() == json::Kind::formula) {
        return formula_values(node, draft);
    }
    // Each form declares the key that names it first.
    const std::string& form = node.items().front().name();
    if (form == "value") {
        return {node["value"].number()};
    }
    const Timeline& timeline = *draft.timeline(node);
    if (form == "estimate") {
        return index_values(node.name(), node, draft, column_of(node["estimate"], draft),
                            node["memory"].number());
    }
    Series values =
        form == "largest"
            ? running_largest(column_of(node["largest"], draft), timeline, node["over"].number())
            : fading_mean(column_of(node["mean"], draft), timeline, node["memory"].number());
    draft.first_values.push_back(values[timeline.first()]);
    return values;
}

} // namespace

std::vector<double> column_of(const Node& formula, Draft& draft) {
    Series values = formula_values(formula, draft);
    values.resize(draft.timeline(formula)->size(), values.front());
    return values;
}

Column column_named(const std::string& name, const Node& user, Draft& draft) {
    if (draft.unread_variables != nullptr && !draft.run.columns.contains(name)) {
        const std::vector<Node>& variables = draft.unread_variables->items();
        if (const auto found = std::ranges::find(variables, name, &Node::name);
            found != variables.end()) {
            draft.run.columns[name] = std::make_shared<const Series>(variable_of(*found, draft));
        }
    }
    if (!draft.run.columns.contains(name)) {
        const Timeline& timeline = *draft.timeline(user);
        Series values(timeline.size());
        if (name == "t") {
            for (std::size_t piece = 0; piece < values.size(); ++piece) {
                values[piece] = timeline.middle_s(piece);
            }
        } else {
            values = name == "kp" ? kp_values(user, draft) : index_values(name, user, draft);
        }
        draft.run.columns[name] = std::make_shared<const Series>(std::move(values));
    }
    return draft.run.columns[name];
}

void read_variables(const Node& root, Draft& draft) {
    if (root.has("variables")) {
        for (const Node& node : root["variables"].items()) {
            Series values = variable_of(node, draft);
            draft.run.columns[node.name()] = std::make_shared<const Series>(std::move(values));
        }
    }
}

void settle_variables(Draft& draft) {
    // What came before the start reaches the run through these alone.
    if (const Series& values = draft.first_values; !values.empty()) {
        const double sum = std::accumulate(values.begin(), values.end(), 0.0);
        draft.run.identity.histories.push_back(
            {.name = "the sum of what the month before the start leaves",
             .knots = {{0, sum}},
             .shown = "an index or the geostationary flux of the month before the start has "
                      "changed: the sum of what they leave"});
    }
}

History stepped_history(std::string name, std::span<const double> values,
                        const Timeline& timeline) {
    History history{.name = std::move(name)};
    for (std::size_t piece = timeline.first(); piece < values.size(); ++piece) {
        add_step(history, std::max(timeline.edges_s()[piece], 0.0), values[piece]);
    }
    return history;
}

} // namespace beltsim::config
