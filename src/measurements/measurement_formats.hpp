#pragma once

#include "io/netcdf/file.hpp"
#include "io/text/delimited.hpp"
#include "measurements/measurements.hpp"

#include <nlohmann/json_fwd.hpp>

/// The readers behind read_measurements. Each appends to `notes`.
namespace beltsim::measurements {

using Notes = std::vector<std::string>;

[[nodiscard]] MeasuredTable read_measured_csv(text::File file, Use use, Notes& notes);
/// Whether JSON is an array of objects that name their energies as SWPC's do.
[[nodiscard]] bool is_swpc_electrons(const nlohmann::json& root);
[[nodiscard]] MeasuredTable read_swpc_electrons(const text::File& file, const nlohmann::json& root,
                                                Notes& notes);

[[nodiscard]] bool is_goes_r(const netcdf::File& file);
[[nodiscard]] MeasuredTable read_goes_r(const netcdf::File& file, Notes& notes);
[[nodiscard]] bool is_goes_epead(const netcdf::File& file);
[[nodiscard]] MeasuredTable read_goes_epead(const netcdf::File& file, Notes& notes);
/// Flux over time and any further dimensions, as EL-PASO and the ISTP guidelines lay it out.
[[nodiscard]] MeasuredTable read_measured_netcdf(const netcdf::File& file, Use use,
                                                 const std::string& variable, Notes& notes);

/// Any text that read_measurements reads.
[[nodiscard]] MeasuredTable read_measured_text(text::File file, Use use, Notes& notes);

/// Sets the averaging of a table that does not state it. A row of a satellite that stays in its
/// place is a mean over the minute, hour or day of UT that holds its time, by the step between the
/// rows around it, or by `lone_step_s` if there are none. A row of one that moves is an instant,
/// unless such rows come daily at midnight or noon.
void infer_averaging(MeasuredTable& table, double lone_step_s = 0);

// The parts of a CSV file, which a table of flux on a grid has too.

/// The headings of the lowest energy of an integral flux.
[[nodiscard]] const text::Names& threshold_names();

/// Reads L*, B/Beq and the position into `result`. Gives a channel without flux that has the
/// energies and pitch angles of the rows, as far as columns hold them.
[[nodiscard]] Channel read_place_columns(const text::Delimited& table, text::Usage& usage,
                                         MeasuredTable& result);

/// The channels among the columns that are not used yet: one where `rows` has energies, and
/// otherwise one for each heading that names an energy. Empty where there is no flux.
[[nodiscard]] std::vector<Channel>
read_flux_columns(const text::Delimited& table, const Channel& rows, Use use, text::Usage& usage);

/// UTC seconds of a variable whose unit counts from a date; NaN where they are missing.
[[nodiscard]] std::vector<double> read_times(const netcdf::File& file, const std::string& variable);

} // namespace beltsim::measurements
