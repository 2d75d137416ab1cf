#include "config/run/draft.hpp"

#include <algorithm>
#include <numeric>

namespace beltsim::config {
namespace {

course::Variable variable_of(const Node& node) {
    using enum course::Variable::Form;
    const auto made = [&](course::Variable::Form form, course::Formula formula, double span_s = 0) {
        return course::Variable{node.name(), node.place(), form, std::move(formula), span_s};
    };
    if (node.kind() == json::Kind::formula) {
        return made(plain, formula_of_time(node));
    }
    // Each form declares the key that names it first.
    const Node& first = node.items().front();
    if (first.name() == "value") {
        return made(plain, {first.place(), {}, [value = first.number()](auto) { return value; }});
    }
    if (first.name() == "largest") {
        return made(largest, formula_of_time(first), node["over"].number());
    }
    return made(first.name() == "mean" ? mean : estimate, formula_of_time(first),
                node["memory"].number());
}

} // namespace

course::Formula formula_of_time(const Node& formula) {
    const std::span<const std::string> names = formula.shared_formula().used();
    return {formula.place(),
            {names.begin(), names.end()},
            [kept = std::make_shared<const Node>(formula)](std::span<const double> values) {
                return kept->shared_formula().of_used(values);
            }};
}

std::vector<course::Variable> variables_of(const Node& root) {
    std::vector<course::Variable> variables;
    if (root.has("variables")) {
        std::ranges::transform(root["variables"].items(), std::back_inserter(variables),
                               variable_of);
    }
    return variables;
}

void read_variables(const Node& root, Draft& draft) {
    draft.course.sources.variables = variables_of(root);
    // A fault in one that nothing uses is refused too.
    for (const course::Variable& variable : draft.course.sources.variables) {
        draft.course.column(variable.name, variable.place);
    }
}

void settle_variables(Draft& draft) {
    const course::Course::Computed& computed = draft.course.computed();
    if (computed.timeline) {
        const std::vector<double>& edges = computed.timeline->edges_s();
        draft.add_jumps(
            {edges.begin() + static_cast<std::ptrdiff_t>(computed.timeline->first()) + 1,
             edges.end() - 1});
    }
    // What came before the start reaches the run through these alone.
    if (const course::Series& values = computed.first_values; !values.empty()) {
        const double sum = std::accumulate(values.begin(), values.end(), 0.0);
        draft.run.identity.histories.push_back(
            {.name = "the sum of what the month before the start leaves",
             .knots = {{0, sum}},
             .shown = "an index or the geostationary flux of the month before the start has "
                      "changed: the sum of what they leave"});
    }
}

void record_course(Draft& draft) {
    const course::Course::Computed& computed = draft.course.computed();
    RunConfig& run = draft.run;
    run.timeline = computed.timeline;
    run.columns = computed.columns;
    draft.add_warnings(computed.warnings);
    // The indices come first, as the causes of all else.
    std::ptrdiff_t count = 0;
    for (const course::UsedIndex& index : computed.indices) {
        const course::Column values = computed.columns.at(index.name);
        History history{.name = index.long_name};
        for (std::size_t piece = run.timeline->first(); piece < values->size(); ++piece) {
            add_step(history, std::max(run.timeline->edges_s()[piece], 0.0), (*values)[piece]);
        }
        run.identity.histories.insert(run.identity.histories.begin() + count, std::move(history));
        run.output.series.insert(run.output.series.begin() + count++,
                                 {index.name, index.units, index.long_name,
                                  [values, timeline = run.timeline](double time_s) {
                                      return (*values)[timeline->piece_at(time_s)];
                                  }});
    }
}

} // namespace beltsim::config
