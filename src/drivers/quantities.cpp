#include "drivers/quantities.hpp"

#include "core/error.hpp"
#include "io/text/number.hpp"
#include "io/text/strings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace beltsim::drivers {
namespace {

bool is_without_unit(std::string_view unit) {
    return text::means_missing(unit) ||
           text::has_word("unitless dimensionless", text::lower(text::trim(unit)));
}

} // namespace

std::optional<double> Quantity::factor(std::string_view file_unit) const {
    if (is_without_unit(file_unit)) {
        return 1;
    }
    // Files give L in Earth radii as often as without a unit.
    const bool radii = std::string_view(unit) == "1" && text::unit_factor(file_unit, "RE") == 1;
    return radii ? 1 : text::unit_factor(file_unit, unit);
}

std::string Quantity::role_in(std::string_view file_unit) const {
    if (std::string_view(unit) == "1") {
        return role;
    }
    return is_without_unit(file_unit) ? fmt::format("{}, in {} (assumed)", role, unit)
                                      : fmt::format("{}, in {}", role, file_unit);
}

void convert(std::vector<double>& values, double factor, const Quantity& quantity,
             const Refuse& refuse) {
    for (std::size_t i = 0; i < values.size(); ++i) {
        const double value = values[i] * factor;
        if (quantity.missing_unless_positive && value <= 0) {
            values[i] = not_given;
            continue;
        }
        if (value < quantity.least || value > quantity.most * (1 + 3e-4)) {
            refuse(i,
                   fmt::format("{:.7g} is outside {:g} to {:g}, and is no known fill value. Check "
                               "its unit, and leave a missing value empty.",
                               values[i], quantity.least / factor, quantity.most / factor));
        }
        values[i] = value;
    }
}

std::vector<double> read_column(const text::Delimited& table, std::size_t column,
                                const Quantity& quantity, text::Usage& usage) {
    return read_column(table, column, table.headings()[column].unit, quantity, usage);
}

std::vector<double> read_column(const text::Delimited& table, std::size_t column,
                                const std::string& unit, const Quantity& quantity,
                                text::Usage& usage) {
    const auto factor = quantity.factor(unit);
    if (!factor) {
        table.fail_heading(column, fmt::format("is in no unit that suits {}, such as {}.",
                                               quantity.role, quantity.unit));
    }
    std::vector<double> values = table.values(column, quantity.fills(*factor));
    convert(values, *factor, quantity,
            [&](std::size_t row, const std::string& message) { table.fail(row, column, message); });
    usage.use(column, quantity.role_in(unit));
    return values;
}

} // namespace beltsim::drivers
