#include "core/error.hpp"
#include "course/course.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace beltsim::course {

const Variable* Course::variable(const std::string& name) const {
    const auto found = std::ranges::find(sources.variables, name, &Variable::name);
    return found == sources.variables.end() ? nullptr : &*found;
}

Column Course::column(const std::string& name, const std::string& place) {
    if (const auto found = computed_.columns.find(name); found != computed_.columns.end()) {
        return found->second;
    }
    Series values;
    if (const Variable* declared = variable(name)) {
        values = values_of(*declared);
    } else if (name == "t") {
        const drivers::Timeline& pieces = *timeline(place);
        for (std::size_t piece = 0; piece < pieces.size(); ++piece) {
            values.push_back(pieces.middle_s(piece));
        }
    } else {
        values = name == "kp" ? kp_values(place) : index_values(name, place);
    }
    return computed_.columns[name] = std::make_shared<const Series>(std::move(values));
}

Series Course::on_pieces(const Formula& formula) {
    Series values = values_of(formula);
    values.resize(timeline(formula.place)->size(), values.front());
    return values;
}

Series Course::values_of(const Formula& formula) {
    std::vector<Column> inputs;
    std::size_t count = 1;
    for (const std::string& name : formula.names) {
        inputs.push_back(column(name, formula.place));
        count = std::max(count, inputs.back()->size());
    }
    Series results(count);
    Series values(inputs.size());
    for (std::size_t piece = 0; piece < count; ++piece) {
        for (std::size_t i = 0; i < inputs.size(); ++i) {
            values[i] = (*inputs[i])[std::min(piece, inputs[i]->size() - 1)];
        }
        results[piece] = formula.of(values);
        if (!std::isfinite(results[piece])) {
            const std::string when =
                count == 1 ? ""
                           : " at " + sources.window.describe(computed_.timeline->edges_s()[piece]);
            throw InputError(fmt::format("{}: the formula gives {}{}. It must be finite.",
                                         formula.place,
                                         std::isnan(results[piece]) ? "NaN" : "infinity", when));
        }
    }
    return results;
}

Series Course::values_of(const Variable& variable) {
    if (variable.form == Variable::Form::plain) {
        return values_of(variable.formula);
    }
    const drivers::Timeline& pieces = *timeline(variable.place);
    const Series inner = on_pieces(variable.formula);
    if (variable.form == Variable::Form::estimate) {
        return index_values(variable.name, variable.place, inner, variable.span_s);
    }
    Series values = variable.form == Variable::Form::largest
                        ? running_largest(inner, pieces, variable.span_s)
                        : fading_mean(inner, pieces, variable.span_s);
    remember(values[pieces.first()]);
    return values;
}

} // namespace beltsim::course
