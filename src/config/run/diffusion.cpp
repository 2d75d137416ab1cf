#include "coefficients/interpolator.hpp"
#include "coefficients/read.hpp"
#include "config/run/formulas/fields.hpp"
#include "core/locate.hpp"
#include "physics/constants.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace beltsim::config {
namespace {

using TensorFunction = engine::Function<physics::Tensor>;

TensorFunction formula_tensor(const Node& formula, Draft& draft) {
    if (formula.items().empty()) {
        formula.fail("there is no component. Give D_yy, D_yE and D_EE, or some of them.");
    }
    const bool in_momentum = formula.has("D_aa") || formula.has("D_ap") || formula.has("D_pp");
    const auto names =
        in_momentum ? std::array{"D_aa", "D_ap", "D_pp"} : std::array{"D_yy", "D_yE", "D_EE"};
    TensorFunction tensor;
    std::array<engine::Field, 3> parts;
    for (std::size_t i = 0; i < parts.size(); ++i) {
        parts[i] = formula.has(names[i])
                       ? field_of(formula[names[i]], draft, i == 1 ? Sign::any : Sign::non_negative)
                       : constant_field(0);
        tensor.uses_time = tensor.uses_time || parts[i].uses_time;
        tensor.uses_kp = tensor.uses_kp || parts[i].uses_kp;
    }
    tensor.at = [=, place = formula.place()](const engine::Point& point) {
        const double first = parts[0].at(point);
        const double second = parts[2].at(point);
        const double limit = std::sqrt(first) * std::sqrt(second);
        double cross = parts[1].at(point);
        if (std::abs(cross) > limit * (1 + 1e-6)) {
            throw InputError(fmt::format(
                "{0}: the tensor is not positive semi-definite at {1}: {2} is {3:g}, and "
                "sqrt({4} * {5}) only {6:g}.\n       Lower the size of {2} to that at most.",
                place, describe(point), names[1], cross, names[0], names[2], limit));
        }
        cross = std::clamp(cross, -limit, limit);
        return in_momentum
                   ? physics::to_energy_form({first, cross, second}, point.y, point.energy_mev)
                   : physics::Tensor{first, cross, second};
    };
    return tensor;
}

coefficients::ReadOptions table_options(const Node& item) {
    const auto word = [&](const char* key) { return item.has(key) ? item[key].text() : ""; };
    const auto number = [&](const char* key) {
        return item.has(key) ? std::optional(item[key].number()) : std::nullopt;
    };
    return {.format = word("format"),
            .part = word("part"),
            .fpe_over_fce = number("fpe_over_fce"),
            .l_star = number("l_star"),
            .energy_unit = word("energy_unit"),
            .angle_unit = word("angle_unit"),
            .time_unit = word("time_unit"),
            .normalisation = word("normalisation"),
            .repair = item.has("repair") && item["repair"].boolean(),
            .key_prefix = item.key() + "."};
}

coefficients::Range range_of(const engine::Model& model) {
    const std::vector<double> shells = shells_of(model);
    const std::vector<double>& angles = model.pitch_angle.edges_deg;
    return {.l_star_min = shells.front(),
            .l_star_max = shells.back(),
            .energy_min_mev = model.energy.edges_mev.front(),
            .energy_max_mev = model.energy.edges_mev.back(),
            .y_min = std::sin(angles.front() * physics::radians_per_degree),
            .y_max = std::sin(angles.back() * physics::radians_per_degree)};
}

std::filesystem::path table_path(const Node& file) {
    const std::filesystem::path name = file.text();
    if (name.has_parent_path()) {
        return file.path();
    }
    return locate(name, file.path().parent_path(), Shipped::data);
}

TensorFunction table_tensor(const Node& item, Draft& draft) {
    using coefficients::Outside;
    const Node& file = item["file"];
    const coefficients::LoadedTable loaded = placed(file.place(), [&] {
        return coefficients::read_table(table_path(file), table_options(item));
    });
    for (const auto& path : loaded.files) {
        draft.meanings[file.key()] += draft.add_input(path);
    }
    draft.add_notes(loaded.notes);
    draft.add_warnings(loaded.warnings);

    Outside outside = Outside::error;
    if (item.has("outside") && !item["outside"].is("error")) {
        outside = item["outside"].is("zero") ? Outside::zero : Outside::nearest;
    }
    const auto table = std::make_shared<const coefficients::Interpolator>(loaded.table, outside);
    placed(draft.run.file.string(), [&] {
        table->require_coverage(range_of(draft.run.model), file.text(), item.key() + ".outside");
    });
    return {.at =
                [table](const engine::Point& point) {
                    return (*table)(point.y, point.energy_mev, point.l_star);
                },
            .is_thread_safe = true};
}

} // namespace

void read_coefficients(const Node& list, Draft& draft) {
    for (const Node& item : list.items()) {
        if (item.has("formula")) {
            refuse_keys(item,
                        {"format", "part", "fpe_over_fce", "l_star", "energy_unit", "angle_unit",
                         "time_unit", "normalisation", "repair", "outside"},
                        "a table");
        }
        draft.run.model.diffusion.push_back({.tensor = item.has("file")
                                                           ? table_tensor(item, draft)
                                                           : formula_tensor(item["formula"], draft),
                                             .scale = activity_of(item, draft)});
    }
}

} // namespace beltsim::config
