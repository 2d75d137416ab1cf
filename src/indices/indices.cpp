#include "indices/indices.hpp"

#include "drivers/gaps.hpp"
#include "drivers/quantities.hpp"
#include "indices/formats.hpp"
#include "io/text/number.hpp"
#include "io/text/strings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace beltsim::indices {
namespace {

struct IndexColumn {
    const char* key;
    Quantity quantity;
    /// In OMNI2's hourly rows, from 1.
    std::size_t omni_field;
    /// Simplified.
    std::string_view headings;
};

// A Dst of −99, an AE of 999 and a speed of 999 are data.
constexpr std::array index_columns{
    IndexColumn{"dst", {"Dst", "nT", -2000, 500, 999}, 41, "dst dstindex dst1800"},
    IndexColumn{"ae", {"AE", "nT", 0, 8000, 9999}, 42, "ae aeindex ae1800"},
    IndexColumn{
        "p_dyn",
        {"the dynamic pressure", "nPa", 0, 500, 99},
        29,
        "pdyn p psw pd pressure pressure1800 flowpressure dynamicpressure solarwindpressure"},
    IndexColumn{"bz", {"Bz in GSM", "nT", -300, 300, 99}, 17, "bz imfbz bzimf bz1800"},
    IndexColumn{
        "v_sw",
        {"the solar wind's speed", "km/s", 100, 4000, 9999},
        25,
        "vsw v v1800 speed velocity flowspeed bulkspeed swspeed swplasmaspeed solarwindspeed"}};

/// Without the frame, which may stand in the name or with the unit.
text::Heading without_frame(const text::Heading& heading) {
    std::string label = heading.label;
    for (const char* frame : {"(gsm)", "[gsm]", ", gsm", "gsm,", "_gsm", "gsm"}) {
        if (const std::size_t at = text::lower(label).find(frame); at != std::string::npos) {
            label.erase(at, std::string_view(frame).size());
        }
    }
    for (const char* speed : {"_km_s", "_kms", " km/s", "_km/s"}) {
        if (label.ends_with(speed) && !text::contains(label, ",")) {
            label = label.substr(0, label.rfind(speed)) + " (km/s)";
        }
    }
    return text::Heading(label);
}

struct IndexRows {
    std::vector<double> starts_s;
    double length_s = 0;
    std::vector<int> lines;
    std::vector<bool> predicted;
};

/// Sorts the values that are there. Each lasts until the next row at the latest.
void add_index(const text::File& file, const IndexRows& rows, const std::vector<double>& values,
               const IndexColumn& column, Indices& result) {
    std::vector<std::size_t> order(values.size());
    std::ranges::generate(order, [row = std::size_t{0}]() mutable { return row++; });
    if (!std::ranges::is_sorted(rows.starts_s)) {
        std::ranges::stable_sort(order, {}, [&](std::size_t row) { return rows.starts_s[row]; });
    }
    std::vector<IndexInterval> intervals;
    intervals.reserve(order.size());
    for (const std::size_t row : order) {
        const IndexInterval next{rows.starts_s[row], rows.starts_s[row] + rows.length_s,
                                 values[row], rows.predicted[row]};
        if (!intervals.empty() && intervals.back().start_s == next.start_s) {
            IndexInterval& last = intervals.back();
            if (!std::isnan(next.value) && last.predicted == next.predicted &&
                last.value != next.value) {
                file.fail(rows.lines[row],
                          fmt::format("repeats the time {} with another value of {}.",
                                      text::format_utc(next.start_s), column.quantity.role));
            }
            last = last.predicted && !std::isnan(next.value) ? next : last;
            continue;
        }
        if (!intervals.empty()) {
            intervals.back().end_s = std::min(intervals.back().end_s, next.start_s);
        }
        if (!std::isnan(next.value)) {
            intervals.push_back(next);
        }
    }
    if (const auto missing = std::ranges::count_if(values, [](double v) { return std::isnan(v); });
        missing > 0) {
        result.notes.push_back(fmt::format("{}: {} is missing in {} of {} rows.", file.name,
                                           column.quantity.role, missing, values.size()));
    }
    if (!intervals.empty()) {
        result.values[column.key] = std::move(intervals);
    }
}

void add_kp(IndexRecord record, Indices& result) {
    result.kp_index = record.index;
    result.notes.insert(result.notes.end(), record.notes.begin(), record.notes.end());
    if (!record.intervals.empty()) {
        result.values["kp"] = std::move(record.intervals);
    }
}

void read_omni2_indices(const text::File& file, const IndexOptions& options, Indices& result) {
    KpCollector kp(file.name + ": line ");
    IndexRows rows{.length_s = 3600};
    std::array<std::vector<double>, index_columns.size()> values;
    for_each_omni2_row(
        file, [&](int line, double start_s, const std::vector<std::string_view>& fields) {
            kp.add({.start_s = start_s,
                    .length_s = 3600,
                    .value = fields[omni_kp_field],
                    .times_ten = true,
                    .place = line});
            rows.starts_s.push_back(start_s);
            rows.lines.push_back(line);
            for (std::size_t k = 0; k < index_columns.size(); ++k) {
                const IndexColumn& column = index_columns[k];
                const auto value = column.omni_field > fields.size()
                                       ? std::nullopt
                                       : text::parse_number(fields[column.omni_field - 1],
                                                            text::DecimalMark::point_or_comma);
                if (!value) {
                    file.fail(line, fmt::format("field {}, {}, is not a number.", column.omni_field,
                                                column.quantity.role));
                }
                values[k].push_back(text::is_fill(*value, column.quantity.fills()) ? not_given
                                                                                   : *value);
            }
        });
    rows.predicted.resize(rows.lines.size());
    result.notes.push_back(
        file.name + ": used OMNI2's fields 17 as Bz in GSM (nT), 25 as the speed (km/s), 29 as the "
                    "dynamic pressure (nPa), 39 as Kp x 10, 41 as Dst and 42 as AE (nT), and "
                    "ignored the rest.");
    add_kp(std::move(kp).finish(file.name, options, KpCollector::Empty::allowed), result);
    for (std::size_t k = 0; k < index_columns.size(); ++k) {
        convert(values[k], 1, index_columns[k].quantity,
                [&](std::size_t row, const std::string& message) {
                    file.fail(rows.lines[row],
                              fmt::format("{}: {}", index_columns[k].quantity.role, message));
                });
        add_index(file, rows, values[k], index_columns[k], result);
    }
}

std::optional<std::size_t> find_index(const text::Delimited& table, const IndexColumn& wanted) {
    std::optional<std::size_t> found;
    for (std::size_t i = 0; i < table.headings().size(); ++i) {
        const text::Heading heading = without_frame(table.headings()[i]);
        if (!text::has_word(wanted.headings, text::simplify(heading.name)) ||
            text::contains(text::lower(heading.label), "gse")) {
            continue;
        }
        if (found) {
            table.fail_heading(i, fmt::format("and {} both give {}. Keep one.",
                                              text::quote(table.headings()[*found].label),
                                              wanted.quantity.role));
        }
        found = i;
    }
    return found;
}

IndexRows index_rows(const text::Delimited& table, std::vector<double> starts_s,
                     const IndexOptions& options, text::Usage& usage) {
    IndexRows rows{std::move(starts_s), options.interval_s, table.lines(),
                   predicted_rows(table, usage)};
    std::vector<double> sorted = rows.starts_s;
    std::ranges::sort(sorted);
    const double usual_s = usual_step_s(sorted);
    rows.length_s = rows.length_s > 0 ? rows.length_s : usual_s > 0 ? usual_s : 3600;
    if (std::abs(offset_in_intervals(sorted, rows.length_s) - rows.length_s / 2) < 1) {
        for (double& start_s : rows.starts_s) {
            start_s -= rows.length_s / 2;
        }
        usage.remark("its times are taken as the middles of their intervals.");
    }
    return rows;
}

void read_index_table(const text::Delimited& table, const IndexOptions& options, Indices& result) {
    text::Usage usage = table.usage();
    const std::vector<double> starts_s = dates_of_rows(table, usage);
    const IndexRows rows = index_rows(table, starts_s, options, usage);
    if (has_kp_column(table)) {
        KpCollector kp(result.name + ": line ");
        read_kp_table(table, starts_s, usage, kp);
        add_kp(std::move(kp).finish(result.name, options, KpCollector::Empty::allowed), result);
    }
    for (const IndexColumn& wanted : index_columns) {
        if (const auto column = find_index(table, wanted)) {
            const std::string unit = without_frame(table.headings()[*column]).unit;
            add_index(table.file(), rows, read_column(table, *column, unit, wanted.quantity, usage),
                      wanted, result);
        }
    }
    std::ranges::copy(usage.notes(), std::back_inserter(result.notes));
}

/// Whether the file is a table with an index other than Kp.
bool has_other_indices(const text::File& file) {
    const std::vector<text::Heading> headings =
        text::Delimited::header_of(file, {time_or_year_names()});
    return std::ranges::any_of(headings, [](const text::Heading& heading) {
        const std::string name = text::simplify(without_frame(heading).name);
        return std::ranges::any_of(index_columns, [&](const IndexColumn& column) {
            return text::has_word(column.headings, name);
        });
    });
}

} // namespace

IndexRecord Indices::kp() const {
    IndexRecord record{name, format, kp_index};
    if (const auto found = values.find("kp"); found != values.end()) {
        record.intervals = found->second;
    }
    return record;
}

Indices read_indices(const text::File& file, const IndexOptions& options) {
    Indices result{file.name, kp_format_of(file, options)};
    if (result.format == "omni2") {
        read_omni2_indices(file, options, result);
    } else if (result.format == "omniweb" || (result.format == "csv" && has_other_indices(file))) {
        read_index_table(
            {result.format == "csv" ? file : omniweb_as_csv(file), {time_or_year_names()}}, options,
            result);
    } else {
        IndexRecord record = read_kp(file, options);
        result.format = record.format;
        add_kp(std::move(record), result);
    }
    if (result.values.empty()) {
        file.fail(0, "has no value of kp, dst, ae, p_dyn, bz (in GSM) or v_sw.");
    }
    return result;
}

Indices read_indices(const std::filesystem::path& path, const IndexOptions& options) {
    return read_indices(text::read_file(path), options);
}

} // namespace beltsim::indices
