#include "config/run/states/psd_table.hpp"
#include "io/text/strings.hpp"
#include "measurements/measurement_formats.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace beltsim::config {
namespace {

/// One coordinate of each row, and the axis that they make.
struct TableCoordinate {
    std::vector<double> rows;
    PsdTable::Axis axis;

    [[nodiscard]] std::size_t index(std::size_t row) const {
        return static_cast<std::size_t>(
            std::lower_bound(axis.points.begin(), axis.points.end(), rows[row]) -
            axis.points.begin());
    }
};

/// No values give one point that stands for all.
TableCoordinate table_coordinate(const text::Delimited& table, std::vector<double> rows,
                                 const char* name) {
    if (rows.empty()) {
        return {.rows = std::vector<double>(table.rows()), .axis = {.points = {0}}};
    }
    for (std::size_t row = 0; row < rows.size(); ++row) {
        if (std::isnan(rows[row])) {
            table.file().fail(table.line(row),
                              fmt::format("{} is missing, or is a fill value.", name));
        }
    }
    std::vector<double> points = rows;
    std::sort(points.begin(), points.end());
    points.erase(std::unique(points.begin(), points.end()), points.end());
    return {std::move(rows), {.points = points, .min = points.front(), .max = points.back()}};
}

/// The one column of differential flux, or of phase space density as flux.
measurements::Channel flux_of_table(const text::Delimited& table, const measurements::Channel& rows,
                                    text::Usage& usage) {
    const std::size_t energy = table.column(text::energy_names());
    if (table.headings()[energy].unit.empty()) {
        table.file().fail(
            table.header_line(),
            fmt::format(R"text(the heading {} has no unit. Write it as "energy (MeV)".)text",
                        text::quote(table.headings()[energy].label)));
    }
    std::vector<measurements::Channel> channels =
        measurements::read_flux_columns(table, rows, measurements::Use::boundary, usage);
    if (channels.empty() || channels[0].integral ||
        channels[0].directions == measurements::Directions::omnidirectional) {
        table.file().fail(
            table.header_line(),
            R"text(needs a column of differential flux, such as "flux (cm-2 s-1 sr-1 MeV-1)", or "psd".)text");
    }
    const auto& headings = table.headings();
    const auto column = static_cast<std::size_t>(
        std::ranges::find(headings, channels[0].name, &text::Heading::label) - headings.begin());
    for (std::size_t row = 0; row < table.rows(); ++row) {
        if (std::isnan(channels[0].flux[row])) {
            table.fail(row, column,
                       fmt::format("{} is {}. Give a flux of zero or more.",
                                   table.cell(row, column),
                                   table.number(row, column) < 0 ? "negative" : "a fill value"));
        }
    }
    return std::move(channels[0]);
}

/// From 0° to 90°, and rounded, since 180° − α need not be the same number as its twin.
std::vector<double> equatorial_angles(const measurements::MeasuredTable& points) {
    std::vector<double> angles = points.channels[0].pitch_angle_deg.values;
    const bool folds = std::ranges::any_of(angles, [](double angle) { return angle > 90.01; });
    for (std::size_t row = 0; row < angles.size(); ++row) {
        const double angle = points.at(row, 0).equatorial_angle_deg();
        angles[row] = folds ? std::round(angle * 100) / 100 : angle;
    }
    return angles;
}

} // namespace

PsdTable read_flux_table(const std::filesystem::path& path, std::vector<std::string>* notes) {
    const text::Delimited table(text::read_file(path), {text::energy_names()});
    text::Usage usage = table.usage();
    measurements::MeasuredTable points{.time_s = std::vector<double>(table.rows())};
    points.channels.push_back(
        flux_of_table(table, measurements::read_place_columns(table, usage, points), usage));
    const measurements::Channel& channel = points.channels[0];
    if (notes != nullptr) {
        std::ranges::copy(usage.notes(), std::back_inserter(*notes));
    }

    const auto shells = table_coordinate(table, points.l_star.values, "L*");
    const auto energies = table_coordinate(table, channel.energy_mev.values, "the energy");
    const auto angles = table_coordinate(table, equatorial_angles(points), "the pitch angle");
    PsdTable result{shells.axis, energies.axis, {.points = angles.axis.points}};
    result.is_flux = true;
    const std::size_t energy_count = energies.axis.points.size();
    const std::size_t angle_count = angles.axis.points.size();
    if (static_cast<double>(shells.axis.points.size()) * static_cast<double>(energy_count) *
            static_cast<double>(angle_count) >
        static_cast<double>(table.rows())) {
        table.file().fail(0, fmt::format("its {} rows do not fill a grid of {} L*, {} energies and "
                                         "{} pitch angles. Give a row for each point; is the file "
                                         "cut off?",
                                         table.rows(), shells.axis.points.size(), energy_count,
                                         angle_count));
    }

    result.values.resize(shells.axis.points.size() * energy_count * angle_count);
    // For each point, the lines that gave it up to 90° and beyond.
    std::vector<std::array<int, 2>> lines(result.values.size());
    for (std::size_t row = 0; row < table.rows(); ++row) {
        const std::size_t point =
            (shells.index(row) * energy_count + energies.index(row)) * angle_count +
            angles.index(row);
        const std::size_t side = channel.pitch_angle_deg[row] > 90.01 ? 1 : 0;
        if (lines[point][side] != 0) {
            table.file().fail(table.line(row),
                              fmt::format("this repeats the point of line {}. Give each once.",
                                          lines[point][side]));
        }
        lines[point][side] = table.line(row);
        double& flux = result.values[point];
        flux = lines[point][1 - side] == 0 ? channel.flux[row] : (flux + channel.flux[row]) / 2;
    }
    if (std::ranges::count(lines, std::array{0, 0}) > 0) {
        table.file().fail(
            0, "its rows do not fill a grid. Give a row for each point; is the file cut off?");
    }
    result.ceiling = std::ranges::max(result.values);
    return result;
}

} // namespace beltsim::config
