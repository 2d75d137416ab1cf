#pragma once

#include "drivers/quantities.hpp"
#include "measurements/measurements.hpp"

/// The units and possible range of flux, and of the place where it was measured.
namespace beltsim::measurements {

namespace quantity {
inline constexpr Quantity energy{"the energy", "MeV", 1e-9, 1e3, 9999};
inline constexpr Quantity threshold{"the lowest energy", "MeV", 1e-9, 1e3, 9999};
inline constexpr Quantity equatorial_angle{"the equatorial pitch angle", "deg", 0, 180, 999};
inline constexpr Quantity local_angle{"the local pitch angle", "deg", 0, 180, 999};
inline constexpr Quantity l_star{"L*", "1", 1, 1e3, 99, true};
inline constexpr Quantity field_ratio{"B/Beq", "1", 0.99, 1e7, 9999};
inline constexpr Quantity local_field{"the field at the satellite", "nT", 0, 1e6, 9999, true};
inline constexpr Quantity equatorial_field{"the field on the equator", "nT", 0, 1e6, 9999, true};
inline constexpr Quantity position{"the position", "RE", -300, 300, 999};
} // namespace quantity

/// Brings a channel's flux and error, whose fill values are NaN already, from `unit` to ours. A
/// negative flux, which subtracting a background leaves, becomes NaN and is counted in the result.
/// Refuses a flux that is physically impossible.
std::size_t convert_flux(Channel& channel, const text::FluxUnit& unit, const Refuse& refuse);

/// Sets `directions`, `integral` and `has_unit` of a channel that has its energies and angles.
/// Gives the unit to convert from, or throws an InputError, for the caller to prefix with the
/// flux's name, where the stated unit does not fit them.
[[nodiscard]] text::FluxUnit settle_unit(Channel& channel,
                                         const std::optional<text::FluxUnit>& stated, Use use);

/// Such as "differential flux, in cm-2 s-1 sr-1 keV-1".
[[nodiscard]] std::string flux_role(const Channel& channel, const text::FluxUnit& unit,
                                    std::string_view unit_text);

/// Keeps one value of a column whose values are all the same.
[[nodiscard]] Column compact(std::vector<double> values);

} // namespace beltsim::measurements
