#include "measurements/measurements.hpp"

#include "core/error.hpp"
#include "drivers/json_text.hpp"
#include "drivers/tables.hpp"
#include "drivers/time_columns.hpp"
#include "measurements/measurement_formats.hpp"
#include "physics/constants.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <set>

namespace beltsim::measurements {
namespace {

/// By the magic numbers of CDF 3 and of CDF 2.6.
void refuse_cdf(const std::filesystem::path& path) {
    std::array<char, 2> start{};
    if (std::error_code ignored; std::filesystem::is_regular_file(path, ignored)) {
        std::ifstream(path, std::ios::binary).read(start.data(), start.size());
    }
    if (start[0] == '\xCD' && (start[1] == '\xF3' || start[1] == '\xF2')) {
        throw InputError(fmt::format("{}: is a CDF file. Turn it into one that a run takes with: "
                                     "beltsim-convert FILE.cdf -o FILE.nc",
                                     path.string()));
    }
}

/// Missions mark a record without a time by a fill value.
void remove_rows_without_time(MeasuredTable& table, Notes& notes) {
    const std::vector<double> times_s = table.time_s;
    const auto lost = std::erase_if(table.time_s, [](double time_s) { return std::isnan(time_s); });
    if (lost == 0) {
        return;
    }
    const auto thin = [&](std::initializer_list<Column*> columns) {
        for (Column* column : columns) {
            std::vector<double> kept;
            for (std::size_t row = 0; column->values.size() > 1 && row < times_s.size(); ++row) {
                kept.insert(kept.end(), std::isnan(times_s[row]) ? 0 : 1, column->values[row]);
            }
            column->values = kept.empty() ? column->values : kept;
        }
    };
    auto& [x, y, z] = table.position_re;
    thin({&table.l_star, &table.b_over_beq, &x, &y, &z});
    for (Channel& each : table.channels) {
        thin({&each.energy_mev, &each.pitch_angle_deg, &each.l_star, &each.flux, &each.error});
    }
    notes.push_back(fmt::format("{}: ignored {} of its {} records, which have no time.", table.name,
                                lost, times_s.size()));
}

MeasuredTable read_measured_file(const std::filesystem::path& path, Use use,
                                 const std::string& variable, Notes& notes) {
    refuse_cdf(path);
    if (!netcdf::has_signature(path)) {
        if (!variable.empty()) {
            throw InputError(path.string() + ": is text, and has no variables to choose from.");
        }
        return read_measured_text(text::read_file(path), use, notes);
    }
    const auto file = netcdf::File::open(path);
    MeasuredTable table = variable.empty() && is_goes_r(file) ? read_goes_r(file, notes)
                          : variable.empty() && is_goes_epead(file)
                              ? read_goes_epead(file, notes)
                              : read_measured_netcdf(file, use, variable, notes);
    remove_rows_without_time(table, notes);
    infer_averaging(table);
    return table;
}

/// The column of each row's end, which is then no candidate for its time.
std::optional<std::size_t> end_column(const text::Delimited& table, text::Usage& usage) {
    const auto column =
        table.find({"end_time", "time_end", "end", "stop_time", "stop", "end_date"});
    if (!column || !text::try_utc(table.cell(0, *column), text::DateOrder::day_first)) {
        return std::nullopt;
    }
    usage.use(*column, "the end of each mean");
    return column;
}

void read_averaging(const text::Delimited& table, std::optional<std::size_t> ends, bool are_days,
                    MeasuredTable& result) {
    if (!are_days && !(ends && result.dated)) {
        infer_averaging(result);
        return;
    }
    const std::vector<double> ends_s = ends ? table.dates(*ends) : std::vector<double>();
    for (std::size_t row = 0; row < table.rows(); ++row) {
        const double start_s = result.time_s[row];
        if (ends && ends_s[row] < start_s) {
            table.fail(row, *ends, "lies before the row's time.");
        }
        const bool lasts_a_day = !ends || (are_days && ends_s[row] == start_s);
        result.averaging.push_back(
            {start_s, lasts_a_day ? start_s + physics::seconds_per_day : ends_s[row]});
    }
}

} // namespace

double Measurement::equatorial_angle_deg() const {
    if (directions != Directions::local_angle || std::isnan(b_over_beq)) {
        return std::min(pitch_angle_deg, std::abs(180 - pitch_angle_deg));
    }
    const double sine = std::abs(std::sin(pitch_angle_deg * physics::radians_per_degree));
    return std::asin(sine / std::sqrt(b_over_beq)) / physics::radians_per_degree;
}

Measurement MeasuredTable::at(std::size_t row, std::size_t channel) const {
    const Channel& own = channels[channel];
    Measurement point{.time_s = time_s[row],
                      .energy_mev = own.energy_mev[row],
                      .integral = own.integral,
                      .directions = own.directions,
                      .pitch_angle_deg = own.pitch_angle_deg[row],
                      .l_star = own.l_star.given() ? own.l_star[row] : l_star[row],
                      .b_over_beq = std::max(b_over_beq[row], 1.0),
                      .flux = own.flux[row],
                      .error = own.error[row],
                      .averaging = row < averaging.size() ? averaging[row]
                                                          : Averaging{time_s[row], time_s[row]},
                      .longitude_deg = longitude_deg[row]};
    if (frame == "GEO") {
        point.position_re = {position_re[0][row], position_re[1][row], position_re[2][row]};
    }
    return point;
}

bool MeasuredTable::is_placed(std::size_t row, std::size_t channel) const {
    const Channel& own = channels[channel];
    const auto lacks = [&](const Column& column) {
        return column.given() && std::isnan(column[row]);
    };
    return !std::isnan(own.energy_mev[row]) && !lacks(own.pitch_angle_deg) &&
           !(own.directions == Directions::local_angle && lacks(b_over_beq));
}

std::string Measurements::name() const {
    constexpr std::size_t most_named = 3;
    if (tables.size() > most_named) {
        return fmt::format("{} and {} more files", tables[0].name, tables.size() - 1);
    }
    std::string joined;
    for (const MeasuredTable& table : tables) {
        joined += (joined.empty() ? "" : " + ") + table.name;
    }
    return joined;
}

std::vector<Measurement> Measurements::points() const {
    std::vector<Measurement> all;
    for (const MeasuredTable& table : tables) {
        for (std::size_t row = 0; row < table.time_s.size(); ++row) {
            for (std::size_t channel = 0; channel < table.channels.size(); ++channel) {
                if (!std::isnan(table.channels[channel].flux[row]) &&
                    table.is_placed(row, channel)) {
                    all.push_back(table.at(row, channel));
                }
            }
        }
    }
    std::ranges::stable_sort(all, {}, &Measurement::time_s);
    return all;
}

MeasuredTable read_measured_csv(text::File file, Use use, Notes& notes) {
    const text::Delimited table(std::move(file), {time_or_year_names()});
    text::Usage usage = table.usage();
    const std::vector<bool> flagged = flagged_rows(table, usage);
    const auto ends = end_column(table, usage);
    RowTimes times =
        times_of_rows(table, usage, use == Use::track ? BareTime::seconds : BareTime::refused);
    MeasuredTable result{table.file().name, "csv", times.dated, std::move(times.seconds),
                         table.lines()};
    const Channel rows = read_place_columns(table, usage, result);
    result.channels = read_flux_columns(table, rows, use, usage);
    for (Channel& channel : result.channels) {
        for (std::size_t row = 0; row < table.rows(); ++row) {
            channel.flux.values[row] = flagged[row] ? not_given : channel.flux[row];
        }
    }
    for (int& line : result.lines) {
        line -= table.file().added_lines;
    }

    const bool complete = !result.channels.empty() && result.channels[0].energy_mev.given();
    const bool anything = !result.channels.empty() || rows.energy_mev.given() ||
                          result.l_star.given() || result.position_re[0].given();
    if (use == Use::boundary ? !complete : !anything) {
        std::string message = "needs the columns \"energy\" and \"flux\", or one for each energy "
                              "with a heading such as \"100 keV\".";
        for (const std::string& note : usage.notes()) {
            if (const std::size_t at = result.name.size() + 2;
                note.substr(at).starts_with("ignored")) {
                message += "\n       It " + note.substr(at);
            }
        }
        table.file().fail(table.header_line(), message);
    }
    if (result.channels.empty()) {
        result.channels.push_back(rows);
        result.channels[0].directions =
            rows.pitch_angle_deg.given() ? rows.directions : Directions::omnidirectional;
    }
    // A position is traced for a local angle, or where L* is wanted too.
    const bool local = result.channels[0].directions == Directions::local_angle;
    const bool traced = result.position_re[0].given() && (local || !result.l_star.given());
    if ((local || (use == Use::track && !result.channels[0].pitch_angle_deg.given())) &&
        !result.b_over_beq.given() && !traced) {
        usage.remark("has no latitude or B/Beq, so the satellite is taken to be on the equator.");
    }
    read_averaging(table, ends, times.are_days, result);
    if (times.are_days && !ends) {
        usage.remark("gives days without a time of day, so each row is the mean of its day.");
    }
    if (!times.warning.empty()) {
        result.warnings.push_back(result.name + ": " + times.warning);
    }
    std::ranges::copy(usage.notes(), std::back_inserter(notes));
    return result;
}

MeasuredTable read_measured_text(text::File file, Use use, Notes& notes) {
    if (!starts_as_json(file)) {
        return read_measured_csv(
            has_json_header(file) ? table_under_json_header(file) : std::move(file), use, notes);
    }
    const nlohmann::json root = parse_json(file);
    return is_swpc_electrons(root) ? read_swpc_electrons(file, root, notes)
                                   : read_measured_csv(table_of_json(file, root), use, notes);
}

Measurements read_measurements(const std::vector<std::filesystem::path>& paths, Use use,
                               const std::string& variable) {
    if (paths.empty()) {
        throw InputError("the list of files of measurements is empty.");
    }
    Measurements result;
    std::set<std::string> said;
    std::size_t alike = 0;
    for (const std::filesystem::path& path : paths) {
        Notes notes;
        const MeasuredTable& table =
            result.tables.emplace_back(read_measured_file(path, use, variable, notes));
        // A year has 365 daily files, so what they have in common is said once.
        const auto is_new = [&](const std::string& note) {
            return said.insert(note.substr(table.name.size())).second;
        };
        const std::size_t before = result.notes.size();
        std::ranges::copy_if(notes, std::back_inserter(result.notes), is_new);
        alike += result.notes.size() - before < notes.size() ? 1 : 0;
        std::ranges::copy_if(table.warnings, std::back_inserter(result.warnings), is_new);
        if (table.dated != result.dated()) {
            throw InputError(fmt::format("{}: of this file and {}, only one has dates. Give all of "
                                         "them dates, or none.",
                                         table.name, result.tables[0].name));
        }
    }
    if (alike > 0) {
        result.notes.push_back(fmt::format(
            "{}: what is said of one file is not repeated for {} more.", result.name(), alike));
    }
    return result;
}

} // namespace beltsim::measurements
