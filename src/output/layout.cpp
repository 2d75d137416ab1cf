#include "output/layout.hpp"

#include "io/text/utc.hpp"
#include "output/format.hpp"
#include "output/packing.hpp"
#include "physics/kinematics.hpp"

#include <netcdf.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace beltsim::output {
namespace {

using netcdf::Type;
using netcdf::Variable;
using Dimensions = std::vector<std::string>;
using Values = std::vector<double>;

constexpr const char* psd_units = "MeV-3 s-3";

Variable described(std::string name, Dimensions dimensions, const std::string& long_name,
                   const std::string& units, Type type = Type::float64) {
    return {.name = std::move(name),
            .dimensions = std::move(dimensions),
            .attributes = {{"long_name", long_name}, {"units", units}},
            .type = type};
}

Variable with(Variable variable, const std::string& attribute, const std::string& value) {
    variable.attributes.emplace_back(attribute, value);
    return variable;
}

/// CF has no time without an origin, so a run without dates takes a nominal one.
Variable time_variable(const Description& description, const std::string& name,
                       const std::string& dimension, const std::string& long_name) {
    std::string start = text::format_utc(description.start_utc_s.value_or(0));
    start.pop_back();
    std::replace(start.begin(), start.end(), 'T', ' ');
    Variable time = described(name, {dimension}, long_name, "seconds since " + start);
    time.attributes.insert(time.attributes.end(),
                           {{"calendar", "proleptic_gregorian"}, {"standard_name", "time"}});
    return description.start_utc_s
               ? time
               : with(time, "comment", "The run has no dates: these are seconds since its start.");
}

void add_axis(Layout& layout, const Variable& variable, const engine::OutputAxis& axis) {
    std::vector<double> bounds;
    for (std::size_t i = 0; i < axis.centres.size(); ++i) {
        bounds.insert(bounds.end(), {axis.edges[i], axis.edges[i + 1]});
    }
    const std::string name = variable.name + "_bounds";
    layout.constants.push_back({with(variable, "bounds", name), axis.centres});
    layout.constants.push_back({{name, {variable.dimensions.front(), "bounds"}}, bounds});
}

void add_coordinates(Layout& layout, const Description& description) {
    const engine::OutputGrid& grid = description.grid;
    if (description.has_shells) {
        add_axis(layout, described("l_star", {"l_star"}, "drift shell L*", "1"), grid.l_star);
    } else {
        layout.constants.push_back(
            {described("l_star", {}, "drift shell L*", "1"), grid.l_star.centres});
    }
    add_axis(layout, described("energy", {"energy"}, "kinetic energy", "MeV"), grid.energy_mev);
    add_axis(layout, described("pitch_angle", {"pitch_angle"}, "equatorial pitch angle", "degree"),
             grid.pitch_angle_deg);
    engine::OutputAxis y = grid.pitch_angle_deg;
    for (auto* values : {&y.centres, &y.edges}) {
        for (double& value : *values) {
            value = std::sin(value * physics::radians_per_degree);
        }
    }
    add_axis(layout, described("y", {"pitch_angle"}, "sine of the equatorial pitch angle", "1"), y);
}

void add_dimensions(Layout& layout, const Description& description) {
    const engine::OutputGrid& grid = description.grid;
    layout.dimensions = {{"time", netcdf::unlimited},
                         {"energy", grid.energy_mev.centres.size()},
                         {"pitch_angle", grid.pitch_angle_deg.centres.size()},
                         {"step", netcdf::unlimited},
                         {"bounds", 2}};
    if (description.has_shells) {
        layout.dimensions.insert(layout.dimensions.begin() + 1,
                                 {"l_star", grid.l_star.centres.size()});
    }
    for (const auto& [name, labels] : description.dimensions) {
        layout.dimensions.emplace_back(name, labels.size());
    }
}

/// A variable on (time, `others`), as far as the run has those.
Variable recorded(const Description& description, const std::string& name, Dimensions others,
                  const std::string& long_name, const std::string& units) {
    if (!description.has_shells) {
        std::erase(others, "l_star");
    }
    others.insert(others.begin(), "time");
    Variable variable = described(name, others, long_name, units);
    variable.deflate = description.bits > 0 && others.size() > 2 ? 1 : 0;
    if (others.back() != "pitch_angle") {
        return variable;
    }
    return with(variable, "coordinates", description.has_shells ? "y" : "l_star y");
}

void append_values(const Values& values, int bits, Values& onto) {
    onto.insert(onto.end(), values.begin(), values.end());
    round_to_bits(std::span(onto).last(values.size()), bits);
}

void add_flux(Layout& layout, const Description& description, const Variable& variable) {
    Values factors = description.grid.energy_mev.centres;
    std::ranges::transform(factors, factors.begin(), physics::flux_per_psd);
    if (description.omits("psd")) {
        layout.constants.push_back(
            {described("flux_per_psd", {"energy"}, "flux per unit of phase space density",
                       "cm-2 s2 sr-1 MeV2"),
             factors});
    }
    const int bits = bits_of(description, variable);
    const std::size_t angles = description.grid.pitch_angle_deg.centres.size();
    layout.records.push_back({variable, [=](const Record& record, Values& onto) {
                                  append_values(record.snapshot.psd, 0, onto);
                                  const auto flux =
                                      std::span(onto).last(record.snapshot.psd.size());
                                  for (std::size_t row = 0; row < flux.size() / angles; ++row) {
                                      const double factor = factors[row % factors.size()];
                                      for (double& value : flux.subspan(row * angles, angles)) {
                                          value *= factor;
                                      }
                                  }
                                  round_to_bits(flux, bits);
                              }});
}

void add_arrays(Layout& layout, const Description& description) {
    using engine::Snapshot;
    const auto field = [&](const char* name, const char* long_name, const char* units) {
        return recorded(description, name, {"l_star", "energy", "pitch_angle"}, long_name, units);
    };
    const auto add = [&](const Variable& variable, Values Snapshot::*array) {
        // psd comes rounded, within its bounds.
        const int bits = array == &Snapshot::psd ? 0 : bits_of(description, variable);
        if (description.omits(variable.name)) {
            return;
        }
        layout.records.push_back({variable, [=](const Record& record, Values& onto) {
                                      append_values(record.snapshot.*array, bits, onto);
                                  }});
    };
    add(recorded(description, "precipitated", {"l_star", "energy"},
                 "electrons lost at the lowest pitch angle, per unit of L*", "MeV-1"),
        &Snapshot::precipitated);
    add(field("psd", "phase space density", psd_units), &Snapshot::psd);
    if (description.has_error) {
        add(field("psd_error", "estimate of ln(psd/exact)", "1"), &Snapshot::error);
    }
    if (description.has_extrapolation) {
        add(field("psd_extrapolated", "phase space density extrapolated from two grids", psd_units),
            &Snapshot::extrapolated_psd);
    }
    add_flux(layout, description,
             field("flux", "differential electron flux", "cm-2 s-1 sr-1 MeV-1"));
}

void add_record_columns(Layout& layout, const Description& description) {
    const auto add = [&](const Variable& variable, const std::function<double(const Record&)>& of) {
        layout.records.push_back(
            {variable, [of](const Record& record, Values& onto) { onto.push_back(of(record)); }});
    };
    const auto density = [](const char* name, const char* long_name) {
        return described(name, {"time"}, long_name, psd_units);
    };
    const auto budget = [&](const std::string& name, const std::string& what) {
        return described(
            "budget_" + name, {"time"},
            (description.has_shells ? "electrons " : "electrons per unit of L* ") + what, "1");
    };
    add(time_variable(description, "time", "time", "time"),
        [](const Record& record) { return record.snapshot.time_s; });
    add(density("psd_min", "least phase space density"), &Record::psd_min);
    add(density("psd_max", "largest phase space density"), &Record::psd_max);
    add(density("psd_lower_bound", "lower bound of psd"),
        [](const Record& record) { return record.snapshot.lower_bound; });
    add(density("psd_upper_bound", "upper bound of psd"),
        [](const Record& record) { return record.snapshot.upper_bound; });
    add(budget("content", "in the domain"),
        [](const Record& record) { return record.snapshot.budget.content; });
    for (std::size_t i = 0; i < engine::route_names.size(); ++i) {
        const std::string route(engine::route_names[i]);
        add(budget(route, "gained since the start: " + route),
            [i](const Record& record) { return record.snapshot.budget.gained[i]; });
    }
    add(budget("imbalance", "not accounted for"),
        [](const Record& record) { return record.snapshot.budget.imbalance; });
}

void add_extras(Layout& layout, const Description& description) {
    for (std::size_t i = 0; i < description.extras.size(); ++i) {
        const Extra& extra = description.extras[i];
        const Variable variable =
            recorded(description, extra.name, extra.dimensions, extra.long_name, extra.units);
        layout.records.push_back(
            {variable,
             [i, bits = bits_of(description, variable)](const Record& record, Values& onto) {
                 append_values(record.extras.at(i), bits, onto);
             },
             extra.at});
    }
}

void add_step_columns(Layout& layout, const Description& description) {
    using engine::ShellRecord;
    using engine::StepRecord;
    const auto count = [](const char* name, const Dimensions& dimensions, const char* long_name) {
        return described(name, dimensions, long_name, "1", Type::int32);
    };
    const auto add = [&](const Variable& variable, auto member) {
        layout.steps.push_back({variable, [member](const Step& step, Values& onto) {
                                    onto.push_back(step.record.*member);
                                }});
    };
    const auto add_by_shell = [&](const Variable& variable, auto member) {
        layout.steps.push_back({variable, [member](const Step& step, Values& onto) {
                                    for (const ShellRecord& shell : step.record.shells) {
                                        onto.push_back(shell.*member);
                                    }
                                }});
    };
    const Dimensions steps{"step"};
    add(time_variable(description, "step_time", "step", "end of the step"), &StepRecord::time_s);
    add(described("step_size", steps, "length of the step", "s"), &StepRecord::size_s);
    add(count("step_rejected", steps, "attempts that the error control threw away"),
        &StepRecord::rejected);
    add(count("step_retried", steps, "attempts that did not converge"), &StepRecord::retried);
    add(count("step_fallbacks", steps, "shells that fell back on backward Euler"),
        &StepRecord::fallbacks);
    if (description.has_kp) {
        layout.steps.push_back({described("step_kp", steps, "Kp index during the step", "1"),
                                [](const Step& step, Values& onto) { onto.push_back(step.kp); }});
    }
    const Dimensions shells = description.has_shells ? Dimensions{"step", "l_star"} : steps;
    add_by_shell(count("picard_iterations", shells, "linear solves in the step"),
                 &ShellRecord::iterations);
    add_by_shell(described("picard_residual", shells, "last value of the stopping criterion", "1"),
                 &ShellRecord::residual);
    add_by_shell(
        described("converged", shells, "1 if the step converged, and otherwise 0", "1", Type::int8),
        &ShellRecord::converged);
}

void add_totals(Layout& layout) {
    const auto add_count = [&](const char* name, const char* long_name, std::size_t Tally::*sum) {
        layout.totals.push_back({described(name, {}, long_name, "1", Type::int32), sum});
    };
    layout.totals = {
        {described("non_convergence_rate", {}, "fraction of steps that did not converge", "1"),
         &Tally::non_convergence_rate},
        {described("picard_iterations_mean", {}, "mean linear solves in a step", "1"),
         &Tally::iterations_mean}};
    add_count("rejected_steps", "sum of step_rejected", &Tally::rejected);
    add_count("retried_steps", "sum of step_retried", &Tally::retried);
    add_count("fallback_steps", "sum of step_fallbacks", &Tally::fallbacks);
}

/// A reader takes a chunk whole. So a record's array is one chunk, or a few shells of it if it is
/// large. Other variables gather many rows in one.
template <class Item> void settle_storage(const Layout& layout, Growing<Item>& growing) {
    constexpr std::size_t most_values = 1 << 14;
    constexpr std::size_t gathered_rows = 128;
    Variable& variable = growing.variable;
    netcdf::Shape& chunks = variable.chunks;
    for (const std::string& name : variable.dimensions) {
        const auto found =
            std::ranges::find(layout.dimensions, name, [](const auto& each) { return each.first; });
        if (found == layout.dimensions.end()) {
            throw std::logic_error(variable.name + " has the unknown dimension " + name);
        }
        chunks.push_back(std::max<std::size_t>(found->second, 1));
        growing.width *= chunks.back();
    }
    if (chunks.size() < 3) {
        chunks[0] = gathered_rows;
    } else if (chunks.size() > 3) {
        const std::size_t shells = chunks[1];
        while (chunks[1] > 1 &&
               (shells % chunks[1] != 0 || growing.width / shells * chunks[1] > most_values)) {
            --chunks[1];
        }
    }
    if (!growing.unrecorded) {
        const bool is_zero = variable.name.starts_with("budget_") || variable.type != Type::float64;
        growing.unrecorded = [is_zero](double) {
            return is_zero ? 0 : std::numeric_limits<double>::quiet_NaN();
        };
    }
}

void add_labels(const netcdf::File& file, const std::string& name, const Dimensions& labels) {
    std::vector<const char*> texts(labels.size());
    std::ranges::transform(labels, texts.begin(), &std::string::c_str);
    int dimension = 0;
    int variable = 0;
    if (nc_inq_dimid(file.id(), name.c_str(), &dimension) != NC_NOERR ||
        nc_def_var(file.id(), name.c_str(), NC_STRING, 1, &dimension, &variable) != NC_NOERR ||
        nc_put_var_string(file.id(), variable, texts.data()) != NC_NOERR) {
        throw std::runtime_error(file.name() + ": cannot be written: the labels of " + name);
    }
}

} // namespace

int bits_of(const Description& description, const Variable& variable) {
    if (variable.deflate == 0) {
        return 0;
    }
    // The others may be sums since the start, whose use lies in their differences.
    return variable.dimensions.back() == "pitch_angle" ? description.bits
                                                       : std::max(description.bits, single_bits);
}

Layout layout_of(const Description& description) {
    Layout layout;
    add_dimensions(layout, description);
    add_coordinates(layout, description);
    add_arrays(layout, description);
    add_record_columns(layout, description);
    add_extras(layout, description);
    add_step_columns(layout, description);
    add_totals(layout);
    for (Growing<Record>& growing : layout.records) {
        settle_storage(layout, growing);
    }
    for (Growing<Step>& growing : layout.steps) {
        settle_storage(layout, growing);
    }
    return layout;
}

void write_empty_result(const std::filesystem::path& path, const Description& description,
                        const Layout& layout) {
    netcdf::File file = netcdf::File::create(path, netcdf::Writer::sole);
    file.set_text(netcdf::global, "Conventions", "CF-1.8");
    file.set_text(netcdf::global, "references",
                  "Dahmen, Droniou and Rogier: A cost-effective nonlinear extremum-preserving "
                  "finite volume scheme for highly anisotropic diffusion on Cartesian grids, "
                  "with application to radiation belt dynamics");
    file.set_text(netcdf::global, "beltsim_kind", "result");
    const int format = description.omitted.empty() ? whole_result_format : result_format;
    file.set_numbers(netcdf::global, "beltsim_format", {static_cast<double>(format)}, Type::int32);
    if (description.start_utc_s) {
        file.set_text(netcdf::global, "start_time", text::format_utc(*description.start_utc_s));
    }
    for (const auto& [name, size] : layout.dimensions) {
        file.add_dimension(name, size);
    }
    const auto define = [&](const auto& group) {
        for (const auto& each : group) {
            file.add(each.variable);
            if (const double bits = bits_of(description, each.variable); bits > 0) {
                file.set_numbers(each.variable.name, "significant_bits", {bits}, Type::int32);
            }
        }
    };
    define(layout.constants);
    define(layout.records);
    define(layout.steps);
    define(layout.totals);
    file.set_numbers("picard_residual", "tolerance", {description.tolerance});
    for (const auto& [name, labels] : description.dimensions) {
        add_labels(file, name, labels);
    }
    for (const Constant& constant : layout.constants) {
        file.write(constant.variable.name, constant.values);
    }
    file.close(netcdf::Flush::no);
}

} // namespace beltsim::output
