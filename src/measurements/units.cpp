#include "measurements/units.hpp"

#include "core/error.hpp"
#include "physics/kinematics.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace beltsim::measurements {
namespace {

using FluxKind = text::FluxUnit::Kind;

/// Of the integral flux, and of E times the differential one [cm⁻² s⁻¹]. It is 100,000 times the
/// flux of an intense aurora, and far above that of any trapped population.
constexpr double impossible_flux = 1e15;

std::string our_flux_unit(bool integral, bool per_steradian) {
    return fmt::format("cm-2 s-1{}{}", per_steradian ? " sr-1" : "", integral ? "" : " MeV-1");
}

} // namespace

std::size_t convert_flux(Channel& channel, const text::FluxUnit& unit, const Refuse& refuse) {
    std::size_t negative = 0;
    for (std::size_t row = 0; row < channel.flux.values.size(); ++row) {
        double& flux = channel.flux.values[row];
        const double energy_mev = channel.energy_mev[row];
        const double factor = unit.kind == FluxKind::psd
                                  ? unit.factor * physics::flux_per_psd(energy_mev)
                                  : unit.factor;
        const double weight = channel.integral ? 1 : std::isnan(energy_mev) ? 1e-3 : energy_mev;
        if (flux * factor * weight >= impossible_flux) {
            refuse(row,
                   fmt::format("{:.7g} is more than any electron flux in space, and is no known "
                               "fill value. Check its unit, and leave a missing value empty.",
                               flux));
        }
        negative += flux < 0 ? 1 : 0;
        flux = flux < 0 ? not_given : flux * factor;
        if (channel.error.given()) {
            double& error = channel.error.values[row];
            error = error < 0 ? not_given : error * factor;
        }
    }
    return negative;
}

text::FluxUnit settle_unit(Channel& channel, const std::optional<text::FluxUnit>& stated, Use use) {
    const bool directional = channel.pitch_angle_deg.given();
    channel.has_unit = stated.has_value();
    if (stated && stated->kind == FluxKind::integral && !channel.energy_mev.given()) {
        channel.integral = true;
    }
    const FluxKind kind = channel.integral ? FluxKind::integral : FluxKind::differential;
    const text::FluxUnit unit =
        stated.value_or(text::FluxUnit{kind, directional || use == Use::boundary});
    if (unit.kind == FluxKind::energy_flux) {
        throw InputError("is an energy flux. Give the flux of particles.");
    }
    if (unit.kind == FluxKind::psd && (channel.integral || !channel.energy_mev.given())) {
        throw InputError("is a phase space density, which needs one energy for each value.");
    }
    if ((unit.kind != kind && unit.kind != FluxKind::psd) || (directional && !unit.per_steradian)) {
        throw InputError(fmt::format(
            "is in {}, and its columns call for {}, {} flux.\n       Head an integral flux as \">2 "
            "MeV\" or give it min_energy, and give an omnidirectional one no pitch angle.",
            our_flux_unit(unit.kind == FluxKind::integral, unit.per_steradian),
            our_flux_unit(channel.integral, directional || unit.per_steradian),
            channel.integral ? "an integral" : "a differential"));
    }
    if (!directional) {
        channel.directions = unit.per_steradian ? Directions::mean : Directions::omnidirectional;
    }
    return unit;
}

std::string flux_role(const Channel& channel, const text::FluxUnit& unit,
                      std::string_view unit_text) {
    const bool psd = unit.kind == FluxKind::psd;
    const std::string ours =
        psd ? std::string(text::psd_unit) : our_flux_unit(channel.integral, unit.per_steradian);
    return fmt::format("{}, in {}",
                       psd                ? "phase space density"
                       : channel.integral ? "integral flux"
                                          : "differential flux",
                       unit_text.empty() ? ours + " (assumed)" : std::string(unit_text));
}

Column compact(std::vector<double> values) {
    const auto differ = [](double a, double b) {
        return a != b && !(std::isnan(a) && std::isnan(b));
    };
    if (!values.empty() && std::ranges::adjacent_find(values, differ) == values.end()) {
        return {{values[0]}};
    }
    return {std::move(values)};
}

} // namespace beltsim::measurements
