#pragma once

#include "drivers/window.hpp"
#include "io/text/delimited.hpp"

#include <functional>

/// The units, fill values and possible range of what files hold, whatever their format.
namespace beltsim::drivers {

struct Quantity {
    /// For messages and notes: "the energy".
    const char* role;
    /// Ours, which also holds where a file names none.
    const char* unit;
    double least;
    double most;
    /// As in text::Fills.
    double least_nines;
    /// Whether zero and below mean "none", as field-line tracers mark an open drift shell.
    bool missing_unless_positive = false;

    /// For values that `factor` converts: 999 km is a position, though 999 R_E is none.
    [[nodiscard]] text::Fills fills(double factor = 1) const {
        return {least < 0 && factor < 1 ? least_nines / factor : least_nines, least < 0};
    }
    /// From the unit that a file names to ours; nothing for one of another dimension.
    [[nodiscard]] std::optional<double> factor(std::string_view file_unit) const;
    /// Such as "the energy, in keV".
    [[nodiscard]] std::string role_in(std::string_view file_unit) const;
};

/// Throws an InputError for the value of this index.
using Refuse = std::function<void(std::size_t index, const std::string& message)>;

/// Multiplies values, whose fill values are NaN already, and refuses any that is out of range.
void convert(std::vector<double>& values, double factor, const Quantity& quantity,
             const Refuse& refuse);

/// A column in our unit, with NaN for what is missing.
[[nodiscard]] std::vector<double> read_column(const text::Delimited& table, std::size_t column,
                                              const Quantity& quantity, text::Usage& usage);
/// The same, where the heading's unit is `unit`.
[[nodiscard]] std::vector<double> read_column(const text::Delimited& table, std::size_t column,
                                              const std::string& unit, const Quantity& quantity,
                                              text::Usage& usage);

} // namespace beltsim::drivers
