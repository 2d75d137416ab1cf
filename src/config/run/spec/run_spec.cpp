#include "config/run/spec/run_spec.hpp"

#include "config/run/assimilate/assimilate.hpp"
#include "config/run/drivers/forecast.hpp"
#include "config/run/drivers/forecast_model.hpp"

namespace beltsim::config {
namespace run_keys {
namespace {

using namespace json;
using json::text; // not the namespace beltsim::text
using Keys = std::vector<Key>;

constexpr Range shell_range{.min = 1, .max = 100, .excludes_min = true};

Keys operator+(Keys first, const Keys& second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
}

/// The names that formulas may use: those of a place, and then those of a time.
class Names {
  public:
    explicit Names(const std::vector<std::string>& variables) : of_time_(time_names(variables)) {}

    [[nodiscard]] Spec of(std::vector<std::string> names, Range range) const {
        names.insert(names.end(), of_time_.begin(), of_time_.end());
        return formula(std::move(names), range);
    }
    [[nodiscard]] Spec field(Range range = non_negative) const {
        return of({"y", "alpha_deg", "E", "pc", "mu", "L", "L_pp", "plasmasphere"}, range);
    }
    [[nodiscard]] Spec shell_field() const {
        return of({"L", "L_pp", "plasmasphere"}, non_negative);
    }

  private:
    std::vector<std::string> of_time_;
};

Key time_unit(const std::string& description) {
    return defaulted("unit", choice({"s", "min", "h", "d"}), R"("s")", description);
}

std::vector<Exclusive> cells_or_edges() {
    return {{{"cells", "edges"}}, {{"min", "edges"}, false}, {{"max", "edges"}, false}};
}

Keys cell_keys(const Spec& edge, int most) {
    return {optional("cells", integer(2, most), "The number of cells."),
            optional("edges", list(edge, 3, most + 1),
                     "The cells' edges in rising order, in place of min, max and cells.")};
}

Spec shells() {
    const Spec shell = number(shell_range);
    return any_of({shell, object(Keys{optional("min", shell, "The inner boundary."),
                                      optional("max", shell, "The outer boundary.")} +
                                     cell_keys(shell, max_shells),
                                 cells_or_edges())});
}

Spec grid() {
    const Spec angle = quantity(angle_deg(), {.min = 0, .max = 90});
    const Spec energy = quantity(energy_mev(), {.min = 1e-7, .max = 1e4});
    const Spec pitch_angle =
        object(Keys{defaulted("min", any_of({choice({"loss_cone"}), angle}), R"("loss_cone")",
                              "The lowest edge."),
                    defaulted("max", angle, R"("90 deg")", "The highest edge.")} +
                   cell_keys(angle, max_cells_a_side) +
                   Keys{defaulted("spacing", choice({"angle", "y"}), R"("angle")",
                                  "The coordinate in which the cells are even.")},
               cells_or_edges());
    const Spec spacing = any_of({choice({"log", "sqrt", "linear"}), number({.min = -2, .max = 2})});
    const Spec energies =
        object(Keys{optional("min", energy, "The lowest edge."),
                    optional("max", energy, "The highest edge.")} +
                   cell_keys(energy, max_cells_a_side) +
                   Keys{defaulted("spacing", spacing, R"("log")",
                                  "Cells even in ln E, in its root, in E, or in this power of E.")},
               cells_or_edges());
    return object({required("pitch_angle", pitch_angle, "The equatorial pitch angles."),
                   required("energy", energies, "The kinetic energies."),
                   optional("level_l_star", number(shell_range),
                            "With several shells: where each row of cells has one energy. The "
                            "default is the middle of l_star.")});
}

/// When, where and how strongly a process acts.
Keys activity_keys(const Names& names) {
    const Spec bins = object(
        {required("kp_edges", list(number(kp_scale), 1, 100), "The Kp at which each bin ends."),
         required("values", list(names.shell_field(), 2, 101),
                  "One more value than there are edges.")});
    return {
        defaulted("scale", any_of({names.shell_field(), bins}), "1",
                  "A factor: a number, a formula, or a value for each bin of Kp."),
        defaulted("region", choice({"everywhere", "inside_plasmapause", "outside_plasmapause"}),
                  R"("everywhere")", "Where it acts."),
        optional("kp_range", list(number(kp_scale), 2, 2),
                 "The range of Kp for which it was published. A run beyond it gets a warning.")};
}

Key outside(const std::string& description, std::vector<std::string> more = {}) {
    more.insert(more.begin(), {"error", "zero", "nearest"});
    return optional("outside", choice(std::move(more)), description + " The default is error.");
}

Spec tensor_formula(const Names& names) {
    std::vector<Exclusive> forms;
    for (const char* energy_form : {"D_yy", "D_yE", "D_EE"}) {
        for (const char* momentum_form : {"D_aa", "D_ap", "D_pp"}) {
            forms.push_back({{energy_form, momentum_form}, false});
        }
    }
    return object({optional("D_yy", names.field(), "In 1/s."),
                   optional("D_yE", names.field({}), "In MeV/s."),
                   optional("D_EE", names.field(), "In MeV^2/s."),
                   optional("D_aa", names.field(), "The pitch-angle term over p^2, in 1/s."),
                   optional("D_ap", names.field({}), "The cross term over p^2, in 1/s."),
                   optional("D_pp", names.field(), "The momentum term over p^2, in 1/s.")},
                  forms);
}

Spec coefficient(const Names& names) {
    const Keys source{
        optional("file", path(), "A table, a folder of tables, or the name of a shipped table."),
        optional("formula", tensor_formula(names),
                 "The tensor's components. A missing one is zero.")};
    const Keys reading{
        optional("format", choice({"netcdf", "csv", "albert-young", "sayram", "horne", "tecplot"}),
                 "The table's format. It is detected by default."),
        optional("part", text(), "The wave type to take in place of the table's total."),
        optional("fpe_over_fce", number(positive), "The density to take from Horne's files."),
        optional("l_star", number(shell_range), "The shell of a table that names none."),
        optional("energy_unit", text(), "eV, keV, MeV or GeV, for a table that states none."),
        optional("angle_unit", text(), "deg or rad, for a table that states none."),
        optional("time_unit", text(), "s, min, h or day, for a table that states none."),
        optional("normalisation", text(), "p2, mc, E2 or MeV, for a table that states none."),
        optional("repair", boolean(), "Mend tensors that are indefinite beyond rounding."),
        outside("What holds beyond the table.")};
    return object(source + activity_keys(names) + reading, {{{"file", "formula"}}});
}

Spec lifetime(const Names& names) {
    return any_of(
        {choice({"loss_cone"}), span_spec(),
         object(Keys{optional("formula", names.field(positive), "The lifetime."),
                     optional("rate", names.field(), "One over the lifetime; it may be zero."),
                     time_unit("The unit of time in the formula's result.")} +
                    activity_keys(names),
                {{{"formula", "rate"}}})});
}

Keys density_keys(const Names& names) {
    return {optional("psd", names.field(), "Phase space density in MeV^-3 s^-3."),
            optional("flux", names.field(), "Flux in cm^-2 s^-1 sr^-1 MeV^-1."),
            optional("psd_unit", text(), "Another unit of psd, such as \"(c/MeV/cm)^3\"."),
            optional("flux_unit", text(),
                     "Another unit of flux, such as \"cm^-2 s^-1 sr^-1 keV^-1\".")};
}

Spec source(const Names& names) {
    return object(density_keys(names) +
                      Keys{time_unit("The psd or flux is added in each such time.")} +
                      activity_keys(names),
                  {{{"psd", "flux"}}});
}

Keys state_file_keys(const Names& names) {
    return {optional("file", path(), "An earlier result, or a CSV table of flux."),
            optional("time", moment_spec(), "The result's record: a time, a date or \"last\"."),
            optional("scale", names.field(), "A factor on the values.")};
}

Spec initial(const Names& names) {
    return any_of(
        {choice({"steady"}),
         object(density_keys(names) + state_file_keys(names) +
                    Keys{outside("What holds beyond the file's grid."),
                         optional("steady", boolean(),
                                  "Start from the steady state, with these values as its first "
                                  "guess and on the boundaries that are \"initial\".")},
                {{{"psd", "flux", "file"}}})});
}

Spec boundaries(const Names& names) {
    const Keys values = density_keys(names) + state_file_keys(names) +
                        Keys{optional("series", any_of({path(), list(path(), 1, 10'000)}),
                                      "Measured flux over time, in one file or several."),
                             outside("What holds beyond the file's grid.", {"extrapolate"})} +
                        gap_keys();
    const Spec side = any_of(
        {choice({"zero_flux", "initial"}), object(values, {{{"psd", "flux", "file", "series"}}})});
    const Spec outer_side =
        any_of({choice({"geostationary", "zero_flux", "initial"}),
                object(values + Keys{optional("model", choice({"geostationary"}),
                                              "The flux at geostationary orbit.")},
                       {{{"psd", "flux", "file", "series", "model"}}})});
    return object({defaulted("low_pitch_angle", side, R"({"psd": 0})", "At the loss cone."),
                   defaulted("high_pitch_angle", side, R"("zero_flux")", "At 90 degrees."),
                   defaulted("low_energy", side, R"("initial")", "At the lowest energy."),
                   defaulted("high_energy", side, R"({"psd": 0})", "At the highest energy."),
                   optional("inner_l", side, "With several shells: at the lowest L*."),
                   optional("outer_l", outer_side, "With several shells: at the highest L*.")});
}

Spec radial_diffusion(const Names& names) {
    const Spec model = choice({"brautigam-albert", "ozeke"});
    const Spec term =
        object(Keys{optional("model", model, "A published D_LL."),
                    optional("formula", names.shell_field(), "D_LL."),
                    optional("particle_scale",
                             names.of({"y", "alpha_deg", "E", "pc", "mu", "L", "drift_period"},
                                      non_negative),
                             "A factor that depends on the particle, and not on time."),
                    optional("mu_scale", names.of({"mu"}, non_negative),
                             "The same, of the first invariant alone."),
                    time_unit("The formula gives D_LL per this time.")} +
                   activity_keys(names),
               {{{"model", "formula"}}, {{"model", "unit"}, false}});
    return any_of(
        {choice({"none", "brautigam-albert", "ozeke"}), term, list(any_of({model, term}), 1, 100)});
}

Spec last_closed_shell(const Names& names) {
    const Spec place = names.of({"y", "alpha_deg", "L_pp"}, positive);
    return any_of(
        {place,
         object(Keys{optional("formula", place, "Its L*."),
                     optional("series", files_spec(), "CSV of time and l_star, one or several."),
                     defaulted("beyond", choice({"loss", "boundary"}), R"("loss")",
                               "Whether electrons beyond it are lost, or the outer boundary "
                               "moves in to it.")} +
                    gap_keys(),
                {{{"formula", "series"}}})});
}

Spec timing() {
    return object(
        {optional("start", text(), "The date of the initial state, in UTC."),
         optional("end", text(), "The date at which the run ends."),
         optional("duration", span_spec(), "The length of the run."),
         optional("measured_until", text(),
                  "No flux whose averaging ends after this date is used."),
         defaulted("step", any_of({choice({"auto"}), span_spec()}), R"("auto")",
                   "A fixed step, or steps chosen by error control."),
         defaulted("method", choice({"sdirk2", "backward-euler"}), R"("sdirk2")",
                   "The second-order, L-stable method, or the first-order one."),
         defaulted("tolerance", number({.min = 1e-10, .max = 1}), "0.01",
                   "For chosen steps: the relative error allowed in each cell in each step."),
         optional("max_step", span_spec(), "For chosen steps: the longest."),
         defaulted("drivers", choice({"land", "mean"}), R"("land")",
                   "Whether steps land on each change of the drivers, or span changes and take "
                   "their mean effect.")},
        {{{"duration", "end"}}});
}

Spec solver() {
    constexpr Range fraction{.min = 0, .max = 1, .excludes_min = true, .excludes_max = true};
    return object(
        {defaulted("scheme", choice({"r-nlmpfa", "nlmpfa", "nltpfa", "linear"}), R"("r-nlmpfa")",
                   "The flux scheme. Only the first two keep both bounds."),
         defaulted("criterion", choice({"cell", "increment", "residual"}), R"("cell")",
                   "What the tolerance applies to."),
         optional("tolerance", number(fraction),
                  "Of the nonlinear iteration. The default depends on the criterion."),
         defaulted("max_iterations", integer(1, 1'000'000), "300",
                   "The most linear solves in one nonlinear iteration."),
         defaulted("acceleration", choice({"auto", "none"}), R"("auto")",
                   "\"none\" gives plain Picard iteration."),
         defaulted("on_non_convergence", choice({"continue", "retry", "stop"}), R"("continue")",
                   "Count the step and go on, take shorter steps, or end with status 3."),
         defaulted("fluxes", choice({"fitted", "faces", "cells"}), R"("fitted")",
                   "How fluxes are made from the tensor. \"cells\" is the paper's way."),
         defaulted("relaxation", choice({"per_cell", "global"}), R"("per_cell")",
                   "How R-NLMPFA's (c1, c2) are chosen. \"global\" is the paper's way."),
         defaulted("linear_solver", choice({"auto", "direct"}), R"("auto")",
                   "\"direct\" factorises every matrix."),
         defaulted("floor", number(fraction), "1e-25",
                   "Values below this fraction of the largest are controlled absolutely.")});
}

Spec plasmapause(const Names& names) {
    const Spec place = names.of({"kp_max"}, positive);
    return any_of(
        {place, object({optional("formula", place, "Its mean L*."),
                        defaulted("spread", number({.min = 0, .max = 5}), "0",
                                  "How far it moves in L* to either side around the Earth.")})});
}

Spec run(const std::vector<std::string>& variables) {
    const Names names(variables);
    return object({
        format_key(1),
        optional("title", text(), "A line that names the run."),
        optional("model", text(),
                 "A shipped model such as \"standard-3\", or a file: it supplies every key that is "
                 "not given."),
        optional("variables", variables_spec(variables),
                 "Named numbers and functions of time, for any formula."),
        required("l_star", shells(), "One drift shell, or a range of them."),
        required("grid", grid(), "The cells of each shell."),
        defaulted("coefficients", list(coefficient(names), 0, 100), "[]",
                  "The terms of the diffusion tensor, which are summed."),
        optional("lifetimes", list(lifetime(names), 0, 100), "Losses, whose rates are summed."),
        optional("sources", list(source(names), 0, 100), "Sources of particles, which are summed."),
        optional("radial_diffusion", radial_diffusion(names), "With several shells: D_LL."),
        optional("last_closed_shell", last_closed_shell(names),
                 "With several shells: the L* beyond which particles are lost."),
        optional("kp", kp_spec(), "The Kp index: a constant, three-hourly values, or a file."),
        optional("indices", indices_spec(), "Files of Kp, Dst, AE and the solar wind."),
        optional("geostationary", geostationary_spec(),
                 "Flux measured at geostationary orbit, for the outer boundary."),
        optional("geostationary_model", geostationary_model_spec(variables),
                 "The flux at geostationary orbit where none is measured."),
        optional("assimilate", sources_spec(), "Measured flux that corrects the state."),
        optional("assimilation", filter_spec(), "The filter that does so, and gives the spread."),
        optional("forecast_model", forecast_model_spec(variables),
                 "What a forecast expects of Kp, and its correction and spread."),
        optional("forecast", forecast_spec(), "Go on from another run, as if it were a past date."),
        optional("plasmapause", plasmapause(names),
                 "L* of the plasmapause. The default is 5.6 - 0.46 * kp_max, for the largest Kp "
                 "of the last 24 hours. As an object, it takes a share of a shell."),
        required("initial", initial(names), "The state at the start."),
        defaulted("boundaries", boundaries(names), "{}", "What holds on each boundary."),
        required("time", timing(), "The run's span and its steps."),
        defaulted("solver", solver(), "{}", "The scheme and its iteration."),
        defaulted("output", output_spec(), "{}", "What is written, and when."),
    });
}

} // namespace
} // namespace run_keys

json::Spec span_spec() {
    return json::quantity(json::time_s(), {.min = 0, .max = 1e15, .excludes_min = true});
}

json::Spec moment_spec() {
    return json::any_of({json::quantity(json::time_s(), json::non_negative), json::text()});
}

json::Spec run_spec(const std::vector<std::string>& variables) { return run_keys::run(variables); }

} // namespace beltsim::config
