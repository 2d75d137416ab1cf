// Tables of text for Python: the program's reader of CSV, and a quick writer of long series.

#include "io/text/delimited.hpp"
#include "python/module.hpp"

#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include <charconv>
#include <cmath>
#include <stdexcept>

namespace beltsim::python {
namespace {

using Rows = nb::ndarray<const float, nb::ndim<2>, nb::c_contig, nb::device::cpu>;

text::Delimited read_delimited(const std::filesystem::path& path,
                               const std::vector<std::string>& required) {
    std::vector<text::Names> names;
    names.reserve(required.size());
    for (const std::string& name : required) {
        names.push_back({name});
    }
    return {text::read_file(path), names};
}

/// A column's numbers in `unit`, with NaN for the missing ones.
std::vector<double> values_of(const text::Delimited& table, std::string_view name,
                              std::string_view unit) {
    const std::size_t column = table.column({name});
    const std::string& written = table.headings()[column].unit;
    const std::optional<double> factor = written.empty() ? 1 : text::unit_factor(written, unit);
    if (!factor) {
        table.fail_heading(column, "has a unit that does not fit it");
    }
    text::Fills fills;
    fills.is_signed = true;
    std::vector<double> values = table.values(column, fills);
    for (double& value : values) {
        value *= *factor;
    }
    return values;
}

/// A line for each time, with its values to five digits. NaN is left empty.
std::string lines_of(const Doubles& utc_s, const Rows& values) {
    const nb::gil_scoped_release others_may_run;
    constexpr int digits = 5;
    if (utc_s.size() != values.shape(0)) {
        throw std::invalid_argument("the arrays differ in size");
    }
    std::string lines;
    std::array<char, 32> cell{','};
    for (std::size_t row = 0; row < utc_s.size(); ++row) {
        lines += text::format_utc(utc_s(row));
        for (std::size_t column = 0; column < values.shape(1); ++column) {
            char* end = cell.data() + 1;
            if (const float value = values(row, column); !std::isnan(value)) {
                end = std::to_chars(end, cell.data() + cell.size(), value,
                                    std::chars_format::general, digits)
                          .ptr;
            }
            lines.append(cell.data(), end);
        }
        lines += "\r\n";
    }
    return lines;
}

const Bindings table_bindings([](nb::module_& module) {
    using text::Delimited;
    nb::class_<Delimited>(module, "Delimited")
        .def_prop_ro("lines", &Delimited::lines)
        .def("has", [](const Delimited& table,
                       std::string_view name) { return table.find({name}).has_value(); })
        .def("cell", [](const Delimited& table, std::size_t row,
                        std::string_view name) { return table.cell(row, table.column({name})); })
        .def("number",
             [](const Delimited& table, std::size_t row, std::string_view name) {
                 return table.number(row, table.column({name}));
             })
        .def("values", &values_of, nb::arg("name"), nb::arg("unit") = "")
        .def("dates", [](const Delimited& table, std::string_view name) {
            return table.dates(table.column({name}));
        });
    module.def("read_delimited", &read_delimited, nb::arg("path"), nb::arg("required"));
    module.def("csv_lines", &lines_of);
});

} // namespace
} // namespace beltsim::python
