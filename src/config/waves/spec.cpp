#include "config/waves/wave_file.hpp"

#include <fmt/core.h>

namespace beltsim::config {
namespace {

namespace s = json;

constexpr int max_wave_axis_points = 10'000;
constexpr int max_wave_harmonic = 1000;

/// A value, a range, or a list of values and ranges.
s::Spec wave_axis(const s::Spec& value, const s::Spec& first, const std::string& spacing) {
    const s::Spec range =
        s::object({s::required("min", first, "The first point."),
                   s::required("max", value, "The last point."),
                   s::required("points", s::integer(2, max_wave_axis_points),
                               "The number of points, both ends included" + spacing + ".")});
    return s::any_of({value, range, s::list(s::any_of({value, range}), 1, max_wave_axis_points)});
}

s::Spec wave_unit(const s::Dimension& dimension) {
    std::vector<std::string> units;
    units.reserve(dimension.units.size());
    for (const s::Unit& unit : dimension.units) {
        units.push_back(unit.name);
    }
    return s::choice(std::move(units));
}

/// The variables of every formula, and then more. waves_item.cpp passes them in this order.
std::vector<std::string> wave_variables(std::vector<std::string> more = {}) {
    more.insert(more.begin(), {"L", "lat_deg", "mlt"});
    return more;
}

/// A quantity, or a formula with its unit.
s::Spec wave_profile(const s::Dimension& dimension, const s::Range& range,
                     std::vector<std::string> more_variables = {},
                     std::vector<s::Spec> others = {}) {
    others.push_back(s::quantity(dimension, range));
    others.push_back(s::object(
        {s::required("formula", s::formula(wave_variables(std::move(more_variables)), range),
                     "The value, from L, the magnetic latitude in degrees and the local time."),
         s::required("unit", wave_unit(dimension), "The unit of the formula's value.")}));
    return s::any_of(std::move(others));
}

s::Spec wave_spectrum_spec() {
    const s::Dimension dimension{
        "a frequency", {{"Hz", 1}, {"kHz", 1e3}, {"fce", 1}, {"fcH", 1}, {"fcHe", 1}, {"fcO", 1}}};
    const s::Spec frequency = wave_profile(dimension, s::positive, {"fce_hz"});
    return s::object(
        {s::optional("peak", frequency, "The centre of a Gaussian."),
         s::optional("width", frequency, "The distance at which it falls to 1/e."),
         s::optional("formula", s::formula(wave_variables({"fce_hz", "f"}), s::positive),
                     "The power per unit of frequency at f, on any scale."),
         s::optional("points",
                     s::list(s::list(s::number(s::non_negative), 2, 2), 2, max_wave_axis_points),
                     "Pairs of a frequency and the power per unit of frequency, on any scale."),
         s::optional("unit", wave_unit(dimension), "That of f, or of the points' frequencies."),
         s::optional("min", frequency, "The lower cut-off of a Gaussian or a formula."),
         s::optional("max", frequency, "The upper cut-off of a Gaussian or a formula.")},
        {{{"peak", "formula", "points"}}});
}

s::Spec wave_normal_spec() {
    const auto angle = [](const s::Range& range) {
        const s::Spec formula = s::object(
            {s::required("formula", s::formula(wave_variables({"fce_hz"}), range),
                         "The angle, from L, the magnetic latitude in degrees and the local time."),
             s::required("unit", s::choice({"deg"}), "The unit of the formula's value.")});
        return s::any_of({s::quantity(s::angle_deg(), range), formula});
    };
    const s::Spec acute = angle({.min = 0, .max = 90, .excludes_max = true});
    return s::object({s::defaulted("peak", acute, R"("0 deg")", "The centre of the Gaussian."),
                      s::required("width", angle({0.01, 90, false, true}),
                                  "Its tangent is the Gaussian's 1/e width."),
                      s::defaulted("min", acute, R"("0 deg")", "The least angle."),
                      s::required("max", angle({.min = 0, .max = 90}), "The largest angle."),
                      s::defaulted("cone_fraction", s::number({.min = 0.1, .max = 0.9999}), "0.999",
                                   "The tangent stays below this share of the resonance cone's.")});
}

s::Spec wave_local_time_spec() {
    const s::Spec time = s::quantity({"a local time", {{"h", 1}}}, {.min = 0, .max = 24});
    return s::any_of(
        {time, s::object({s::defaulted("min", time, R"("0 h")", "Where the range starts."),
                          s::defaulted("max", time, R"("24 h")",
                                       "Where it ends; past midnight if that is before min."),
                          s::required("sectors", s::integer(1, 96),
                                      "The number of equal sectors in the range.")})});
}

s::Spec wave_source() {
    const s::Dimension field{"a magnetic field", {{"pT", 1}, {"nT", 1e3}}};
    const s::Dimension density{"a density", {{"cm^-3", 1}, {"cm-3", 1}, {"m^-3", 1e-6}}};
    const s::Dimension temperature{"a temperature", {{"eV", 1}, {"K", 8.617333262e-5}}};
    const s::Spec angle = s::quantity(s::angle_deg(), {.min = 0, .max = 90});
    const s::Spec acute = s::quantity(s::angle_deg(), {.min = 0, .max = 90, .excludes_max = true});
    const s::Spec share = s::number({.min = 0, .max = 1});
    const s::Spec harmonic = s::integer(-max_wave_harmonic, max_wave_harmonic);

    return s::object(
        {s::required(
             "name", s::text(),
             "The part of the table that this adds to. Sectors of local time share a name."),
         s::required("mode", s::choice({"whistler", "emic", "coulomb"}),
                     "Right-hand waves, left-hand waves, or collisions with the plasma."),
         s::optional("amplitude", wave_profile(field, s::positive),
                     "The root mean square of the waves' magnetic field."),
         s::optional("frequency", wave_spectrum_spec(),
                     "The spectrum. fce, fcH, fcHe and fcO are gyrofrequencies on the equator."),
         s::optional("wave_normal", wave_normal_spec(),
                     "The wave normals: a Gaussian in the tangent of their angle to the field."),
         s::optional("latitude",
                     s::object({s::defaulted("min", acute, R"("0 deg")", "The lowest latitude."),
                                s::required("max", angle, "The highest latitude."),
                                s::optional("bands", s::integer(1, 90),
                                            "The number of equal bands, each with the spectrum and "
                                            "the wave normals of its middle.")}),
                     "The magnetic latitudes of the waves, in both hemispheres."),
         s::optional("harmonics",
                     s::any_of({s::integer(0, max_wave_harmonic),
                                s::object({s::required("min", harmonic, "The first harmonic."),
                                           s::required("max", harmonic, "The last harmonic.")})}),
                     "The resonances from -N to N, or a range of them. 0 is Landau's."),
         s::optional("density",
                     wave_profile(density, s::positive, {"sheeley_plasmasphere", "sheeley_trough"},
                                  {s::choice({"sheeley_plasmasphere", "sheeley_trough"})}),
                     "The electron density."),
         s::optional("fpe_over_fce", s::formula(wave_variables(), s::positive),
                     "The density, as the plasma frequency over the equatorial gyrofrequency."),
         s::optional("ions",
                     s::object({s::defaulted("hydrogen", share, "0", "The fraction of H+."),
                                s::defaulted("helium", share, "0", "The fraction of He+."),
                                s::defaulted("oxygen", share, "0", "The fraction of O+.")}),
                     "The ions, by number. Without this key they are all H+."),
         s::optional("temperature", s::quantity(temperature, {.min = 0.01, .max = 100}),
                     "The plasma's temperature, for collisions. Without this key it is 1 eV."),
         s::optional("mlt", wave_local_time_spec(),
                     "A local time or a range of them, for formulas and sheeley_trough."),
         s::defaulted("mlt_fraction", s::number({.min = 0, .max = 1, .excludes_min = true}), "1",
                      "The share of the drift orbit, or of the range of mlt, on which this acts.")},
        {{{"density", "fpe_over_fce"}}});
}

} // namespace

json::Spec waves_spec() {
    const s::Spec shell = s::number({.min = 1.05, .max = 15});
    const s::Spec energy = s::quantity(s::energy_mev(), {.min = 1e-5, .max = 1000});
    const s::Spec angle = s::quantity(s::angle_deg(), {.min = 0.01, .max = 90});
    return s::object(
        {s::format_key(1), s::optional("title", s::text(), "What the table holds."),
         s::optional("references", s::text(), "The sources of the model, for the table to keep."),
         s::required("l_star", wave_axis(shell, shell, ", evenly spaced"), "The shells."),
         s::required("energy", wave_axis(energy, energy, ", even in ln E"),
                     "The kinetic energies."),
         s::required(
             "pitch_angle",
             wave_axis(angle, s::any_of({angle, s::choice({"loss_cone"})}), ", evenly spaced"),
             "The equatorial pitch angles. loss_cone is that of the outermost shell."),
         s::required("waves", s::list(wave_source(), 1, 1000),
                     "The terms of the drift average: bands of waves, and collisions."),
         s::defaulted("tolerance", s::number({.min = 1e-6, .max = 0.1}),
                      fmt::format("{}", waves::default_tolerance),
                      "The relative error that the quadrature aims for in each entry."),
         s::defaulted("precision", s::choice({"double", "single"}), R"("double")",
                      "That of the stored coefficients. Single precision halves the file.")});
}

} // namespace beltsim::config
