#include "coefficients/piece.hpp"
#include "coefficients/units.hpp"
#include "core/error.hpp"
#include "io/text/fill.hpp"
#include "io/text/strings.hpp"
#include "physics/constants.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace beltsim::coefficients {
namespace {

/// An axis of a Grid, which may rise or fall.
class SourceAxis {
  public:
    SourceAxis(const Grid& grid, const Column& column, std::size_t stride)
        : grid_(grid), column_(column), stride_(stride),
          falling_(column.values.size() > 1 && column.values.back() < column.values.front()) {}

    /// Where the i-th smallest value starts among the grid's points.
    [[nodiscard]] std::size_t offset(std::size_t i) const {
        return stride_ * (falling_ ? column_.values.size() - 1 - i : i);
    }

    /// In rising order. `to_ours` gives nothing for a value that is out of `range`.
    template <class Map>
    [[nodiscard]] std::vector<double> rising(Map to_ours, std::string_view range) const {
        const std::vector<double>& values = column_.values;
        std::vector<double> result;
        for (std::size_t i = 0; i < values.size(); ++i) {
            const std::optional<double> ours = to_ours(values[i]);
            if (!ours || !std::isfinite(*ours)) {
                fail(i, fmt::format("is {}, but must be {}.", values[i], range));
            }
            if (i > 0 && (falling_ ? *ours >= result.back() : *ours <= result.back())) {
                fail(i, fmt::format("is {}: {} follows {}.",
                                    *ours == result.back() ? "repeated" : "unsorted", values[i],
                                    values[i - 1]));
            }
            result.push_back(*ours);
        }
        if (falling_) {
            std::ranges::reverse(result);
        }
        return result;
    }

  private:
    [[noreturn]] void fail(std::size_t i, std::string_view message) const {
        throw InputError(fmt::format("{}: {}: {} {}", grid_.file,
                                     grid_.lines.empty()
                                         ? fmt::format("index {}", i)
                                         : fmt::format("line {}", grid_.lines[i * stride_]),
                                     column_.heading.label, message));
    }

    const Grid& grid_;
    const Column& column_;
    std::size_t stride_;
    bool falling_;
};

std::optional<double> only_if(bool allowed, double value) {
    return allowed ? std::optional(value) : std::nullopt;
}

std::vector<double> y_axis(const SourceAxis& axis, const Grid& grid, const ReadOptions& options) {
    if (grid.angle.heading.is({"y"})) {
        return axis.rising(
            [](double y) { return only_if(y >= 0 && y <= 1 + 1e-6, std::min(y, 1.0)); },
            "between 0 and 1");
    }
    const double degrees = degrees_per_unit(grid.angle.heading, options, grid.file);
    return axis.rising(
        [&](double value) {
            const double angle = value * degrees; // 1.571 rad is 90.01 degrees
            return only_if(angle >= 0 && angle <= 90.02,
                           std::sin(std::min(angle, 90.0) * physics::radians_per_degree));
        },
        "between 0 and 90 degrees");
}

std::vector<double> l_star_axis(const SourceAxis& axis, const Grid& grid,
                                const ReadOptions& options) {
    const std::vector<double>& values = grid.l_star.values;
    if (values.empty() || values == std::vector{any_l_star}) {
        return {options.l_star.value_or(any_l_star)};
    }
    if (options.l_star && values != std::vector{*options.l_star}) {
        throw InputError(fmt::format("{}: names its own L*, so {} does not apply. Leave it out.",
                                     grid.file, options.key("l_star")));
    }
    return axis.rising([](double l) { return only_if(l >= 1 && l < 99, l); },
                       "at least 1, and no fill value");
}

/// The columns of one part, by the number of their momentum or energy indices.
struct Chosen {
    std::array<const Column*, 3> columns{};
    bool in_y = false;
};

/// A file may hold several forms of the same tensor. Ours comes first, then (α, p), then (α, E).
Chosen choose_columns(const Grid& grid, const std::string& part) {
    const auto find = [&](Form form, int order) {
        const Column* found = nullptr;
        for (const Column& column : grid.coefficients) {
            if (column.part == part && component_of(column.heading) == Component{form, order}) {
                if (found != nullptr) {
                    throw InputError(fmt::format(
                        "{}: {} and {} are the same coefficient. Keep one.", grid.file,
                        text::quote(found->heading.label), text::quote(column.heading.label)));
                }
                found = &column;
            }
        }
        return found;
    };
    const auto either = [&](int order) {
        const Column* of_momentum = find(Form::angle_momentum, order);
        return of_momentum != nullptr ? of_momentum : find(Form::angle_energy, order);
    };
    if (const Column* yy = find(Form::y_energy, 0)) {
        return {{yy, find(Form::y_energy, 1), find(Form::angle_energy, 2)}, true};
    }
    return {{either(0), either(1), either(2)}, false};
}

/// In our own form the layout fixes the units, so a heading need not.
text::Heading with_our_unit(const text::Heading& heading, int order, const ReadOptions& options) {
    if (!heading.unit.empty() || text::contains(heading.name, "/")) {
        return heading;
    }
    return text::Heading(fmt::format("{} [MeV^{}/{}]", heading.name,
                                     options.normalisation.empty() ? order : 0,
                                     options.time_unit.empty() ? "s" : options.time_unit));
}

} // namespace

Piece convert(const Grid& grid, const ReadOptions& options) {
    const Chosen total = choose_columns(grid, "");
    if (total.columns == std::array<const Column*, 3>{}) {
        throw InputError(grid.file +
                         ": has no diffusion coefficient. Their names are D_yy, D_yE and "
                         "D_EE; or Daa, Dap and Dpp; or Daa, DaE and DEE.");
    }
    const std::size_t angles = grid.angle.values.size();
    const SourceAxis angle(grid, grid.angle, 1);
    const SourceAxis energy(grid, grid.energy, angles);
    const SourceAxis shell(grid, grid.l_star, angles * grid.energy.values.size());

    Piece piece{.file = grid.file};
    Table& table = piece.table;
    const bool our_mev =
        total.in_y && grid.energy.heading.unit.empty() && options.energy_unit.empty();
    const double mev = our_mev ? 1 : mev_per_unit(grid.energy.heading, options, grid.file);
    // Dividing by 1000 gives the nearest double to 0.3 MeV, which multiplying by 0.001 need not.
    table.energy_mev = energy.rising(
        [&](double e) {
            return only_if(e > 0 && e < 1e20, mev < 1 ? e / std::round(1 / mev) : e * mev);
        },
        "positive");
    table.y = y_axis(angle, grid, options);
    table.l_star = l_star_axis(shell, grid, options);

    std::vector<std::size_t> source(table.size());
    for (std::size_t i = 0; i < source.size(); ++i) {
        const std::size_t line = i / angles;
        source[i] = shell.offset(line / table.energy_mev.size()) +
                    energy.offset(line % table.energy_mev.size()) + angle.offset(i % angles);
        if (!grid.lines.empty()) {
            piece.lines.push_back(grid.lines[source[i]]);
        }
    }

    const auto tensors_of = [&](const Chosen& chosen) {
        constexpr std::array members{&physics::Tensor::yy, &physics::Tensor::ye,
                                     &physics::Tensor::ee};
        std::vector<physics::Tensor> tensors(table.size());
        for (int order = 0; order < 3; ++order) {
            const Column* column = chosen.columns[order];
            if (column == nullptr) {
                continue;
            }
            const Conversion conversion(chosen.in_y ? with_our_unit(column->heading, order, options)
                                                    : column->heading,
                                        options, grid.file);
            std::vector<double> values = column->values;
            text::blank_fills(values, {.is_signed = true});
            std::vector<double> stretch; // (dy/dα)^(2 − order)
            stretch.reserve(table.y.size());
            for (const double y : table.y) {
                stretch.push_back(chosen.in_y ? 1
                                              : std::pow(std::sqrt((1 - y) * (1 + y)), 2 - order));
            }
            for (std::size_t first = 0; first < tensors.size(); first += angles) {
                const double factor =
                    conversion.factor(table.energy_mev[first / angles % table.energy_mev.size()]);
                for (std::size_t a = 0; a < angles; ++a) {
                    tensors[first + a].*members[order] =
                        values[source[first + a]] * factor * stretch[a];
                }
            }
        }
        return tensors;
    };
    table.total = tensors_of(total);
    for (const Column& column : grid.coefficients) {
        if (!column.part.empty() &&
            std::ranges::find(table.parts, column.part, &Part::name) == table.parts.end()) {
            table.parts.push_back({column.part, tensors_of(choose_columns(grid, column.part))});
        }
    }
    const auto names =
        total.in_y ? std::array{"D_yy", "D_yE", "D_EE"} : std::array{"Daa", "Dap", "Dpp"};
    for (std::size_t order = 0; order < names.size(); ++order) {
        if (total.columns[order] == nullptr) {
            piece.absent.emplace_back(names[order]);
        }
    }
    check_layout(table, grid.file);
    return piece;
}

} // namespace beltsim::coefficients
