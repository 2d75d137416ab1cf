#include "core/error.hpp"
#include "drivers/outage.hpp"
#include "indices/indices.hpp"
#include "io/text/paths.hpp"
#include "io/text/units.hpp"
#include "io/text/utc.hpp"
#include "measurements/measurements.hpp"
#include "python/module.hpp"

#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <cmath>

namespace beltsim::python {
namespace {

using measurements::Directions;
using NamedArrays = std::map<std::string, Array>;

/// A file's name need not be UTF-8.
std::vector<nb::str> readable(const std::vector<std::string>& notes) {
    std::vector<nb::str> result;
    result.reserve(notes.size());
    for (const std::string& note : notes) {
        result.push_back(nb::steal<nb::str>(
            PyUnicode_DecodeUTF8(note.data(), static_cast<Py_ssize_t>(note.size()), "replace")));
    }
    return result;
}

/// The points of a table's differential or integral channels, row by row, in the columns that the
/// file has. Where there are several channels, a value that is not placed is left out.
NamedArrays points_of(const measurements::MeasuredTable& table, bool integral) {
    std::vector<std::pair<std::size_t, std::size_t>> places;
    for (std::size_t row = 0; row < table.time_s.size(); ++row) {
        for (std::size_t k = 0; k < table.channels.size(); ++k) {
            if (table.channels[k].integral == integral &&
                (table.channels.size() == 1 || table.is_placed(row, k))) {
                places.emplace_back(row, k);
            }
        }
    }
    NamedArrays columns;
    const auto add = [&](const char* name, bool given, auto value_at) {
        if (given) {
            std::vector<double> values(places.size());
            std::ranges::transform(places, values.begin(), [&](const auto& place) {
                return value_at(place.first, place.second);
            });
            columns[name] = to_array(std::move(values));
        }
    };
    const auto member = [&](double measurements::Measurement::*value) {
        return [&table, value](std::size_t row, std::size_t k) { return table.at(row, k).*value; };
    };
    const auto any = [&](measurements::Column measurements::Channel::*column) {
        return std::ranges::any_of(table.channels, [&](const measurements::Channel& channel) {
            return channel.integral == integral && (channel.*column).given();
        });
    };
    using measurements::Channel;
    using measurements::Measurement;
    add("time", true, member(&Measurement::time_s));
    add("start", true,
        [&](std::size_t row, std::size_t) { return table.averaging.at(row).start_s; });
    add("end", true, [&](std::size_t row, std::size_t) { return table.averaging.at(row).end_s; });
    add("longitude", table.longitude_deg.given(), member(&Measurement::longitude_deg));
    add("energy", any(&Channel::energy_mev), member(&Measurement::energy_mev));
    add("angle", any(&Channel::pitch_angle_deg), member(&Measurement::pitch_angle_deg));
    add("l_star", table.l_star.given() || any(&Channel::l_star), member(&Measurement::l_star));
    add("b_over_beq", table.b_over_beq.given(), member(&Measurement::b_over_beq));
    add("measured", any(&Channel::flux), member(&Measurement::flux));
    add("error", any(&Channel::error), member(&Measurement::error));
    const auto axis = [&](std::size_t i) {
        return [&table, i](std::size_t row, std::size_t) { return table.position_re[i][row]; };
    };
    add("x", table.position_re[0].given(), axis(0));
    add("y", table.position_re[0].given(), axis(1));
    add("z", table.position_re[0].given(), axis(2));
    add("latitude", table.latitude_deg.given(),
        [&](std::size_t row, std::size_t) { return table.latitude_deg[row]; });
    return columns;
}

Array equatorial_angles(const Doubles& local_deg, const Doubles& b_over_beq) {
    std::vector<double> angles(std::min(local_deg.size(), b_over_beq.size()));
    for (std::size_t i = 0; i < angles.size(); ++i) {
        const measurements::Measurement point{.directions = Directions::local_angle,
                                              .pitch_angle_deg = local_deg(i),
                                              .b_over_beq = b_over_beq(i)};
        angles[i] = std::isnan(point.b_over_beq) ? point.b_over_beq : point.equatorial_angle_deg();
    }
    return to_array(std::move(angles));
}

void bind_measurements(nb::module_& module) {
    using measurements::Channel;
    using measurements::MeasuredTable;
    nb::enum_<Directions>(module, "Directions")
        .value("equatorial_angle", Directions::equatorial_angle)
        .value("local_angle", Directions::local_angle)
        .value("mean", Directions::mean)
        .value("omnidirectional", Directions::omnidirectional);
    nb::class_<Channel>(module, "Channel")
        .def_ro("integral", &Channel::integral)
        .def_ro("directions", &Channel::directions)
        .def_ro("has_unit", &Channel::has_unit);
    nb::class_<MeasuredTable>(module, "MeasuredTable")
        .def_ro("dated", &MeasuredTable::dated)
        .def_prop_ro("warnings",
                     [](const MeasuredTable& table) { return readable(table.warnings); })
        .def_ro("frame", &MeasuredTable::frame)
        .def_ro("channels", &MeasuredTable::channels)
        .def("points", &points_of, nb::arg("integral"), nb::rv_policy::automatic);
    module.def(
        "read_measurements",
        [](const std::vector<std::filesystem::path>& paths, const std::string& variable) {
            measurements::Measurements all =
                measurements::read_measurements(paths, measurements::Use::track, variable);
            return std::pair(std::move(all.tables), readable(all.notes));
        },
        nb::arg("paths"), nb::arg("variable") = "",
        "The table of each file, and notes on what was used and ignored.");
    module.def("equatorial_angles", &equatorial_angles);
}

/// By index: the intervals' "start" and "end" in UTC seconds, "value", and "predicted" as 0 or 1.
std::pair<std::map<std::string, NamedArrays>, std::vector<nb::str>>
indices_of(const std::filesystem::path& path) {
    const indices::Indices indices = indices::read_indices(path);
    std::map<std::string, NamedArrays> all;
    for (const auto& entry : indices.records) {
        const auto add = [&](const char* name, auto member) {
            std::vector<double> values(entry.second.intervals.size());
            std::ranges::transform(entry.second.intervals, values.begin(), member);
            all[entry.first][name] = to_array(std::move(values));
        };
        add("start", &indices::IndexInterval::start_s);
        add("end", &indices::IndexInterval::end_s);
        add("value", &indices::IndexInterval::value);
        add("predicted", &indices::IndexInterval::predicted);
    }
    return {std::move(all), readable(indices.notes)};
}

const Bindings reader_bindings([](nb::module_& module) {
    bind_measurements(module);
    module.def("read_indices", &indices_of, nb::arg("path"));
    module.def(
        "decode",
        [](const std::filesystem::path& name, const nb::bytes& bytes) {
            const text::File file = text::decode(name.string(), {bytes.c_str(), bytes.size()});
            return std::pair(readable({file.content}).at(0), !file.warning.empty());
        },
        nb::arg("name"), nb::arg("raw"), "The text, and whether its encoding had to be guessed.");
    module.def(
        "parse_utc", [](std::string_view date) { return text::parse_utc(date); }, nb::arg("text"),
        "Seconds since 1970.");
    module.def("files_named", &text::files_named, nb::arg("name"),
               "The files that a name, a folder or a pattern stands for.");
    module.def("has_no_rows", &drivers::has_no_rows, nb::arg("path"),
               "Whether a file is what a feed leaves in an outage.");
    module.def("goes_longitude", &measurements::goes_longitude_deg, nb::arg("satellite"));
    module.def("unit_factor", &text::unit_factor, nb::arg("unit"), nb::arg("target"));
});

} // namespace
} // namespace beltsim::python
