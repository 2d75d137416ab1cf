#pragma once

#include "io/text/delimited.hpp"

#include <nlohmann/json_fwd.hpp>

/// Other layouts of a table as delimited text, so that one set of rules reads all their columns.
namespace beltsim::drivers {

/// JSON that is an array of objects, an array of arrays whose first holds the names, an object of
/// arrays, or an object whose "data" are named by "parameters" (HAPI) or "columns" (pandas).
[[nodiscard]] text::File table_of_json(const text::File& file, const nlohmann::json& root);

/// Whether the file starts with comments that hold JSON which names its columns: HAPI's CSV, and
/// LANL's headed text, as of Qin-Denton's parameters and GPS.
[[nodiscard]] bool has_json_header(const text::File& file);
/// Such a file, with the units in its headings and without the fill values that it declares. The
/// elements of a spectrum are named by their energies.
[[nodiscard]] text::File table_under_json_header(const text::File& file);

/// Rows of numbers without a header, of which those with a heading are kept. Any line that does not
/// start with a digit is passed over.
[[nodiscard]] text::File table_with_headings(const text::File& file,
                                             const std::vector<std::string>& headings);

/// Which rows a column such as `active` or `overall_quality` rules out.
[[nodiscard]] std::vector<bool> flagged_rows(const text::Delimited& table, text::Usage& usage);

} // namespace beltsim::drivers
