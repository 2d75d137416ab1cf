#include "core/error.hpp"
#include "drivers/gaps.hpp"
#include "indices/formats.hpp"
#include "io/text/number.hpp"
#include "io/text/strings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace beltsim::indices {
namespace {

/// A column without a heading is Kp, unless the comments speak of another index alone.
void refuse_other_index(const text::File& file) {
    std::string other;
    for (const text::Line& line : file.lines()) {
        if (!text::trim(line.text).starts_with('#')) {
            break;
        }
        for (const std::string_view word : text::words(line.text, "#,;:=()[]{}\"")) {
            const std::string simple = text::simplify(word);
            if (text::contains(simple, "kp") || simple.starts_with("hp") || simple == "planetary") {
                return;
            }
            other = simple.size() > 1 && names_index(text::Heading(word)) ? word : other;
        }
    }
    if (!other.empty()) {
        file.fail(0, fmt::format("has no header row, and its comments speak of {}. Add a row that "
                                 "names the columns, such as \"time,dst\".",
                                 text::quote(other)));
    }
}

/// Refuses a unit that says anything else.
bool is_tenfold(const text::Delimited& table, std::size_t column) {
    const text::Heading& heading = table.headings()[column];
    const std::string unit = text::simplify(heading.unit);
    if (text::has_word("x10 10 10x star10 times10 tenths 01 1/10 kpstar10 kpx10", unit)) {
        return true;
    }
    if (!unit.empty() &&
        !text::has_word("1 none na n/a unitless dimensionless index kp 09 3h 3hr gfz noaa swpc "
                        "observed definitive nowcast estimated",
                        unit)) {
        table.fail_heading(
            column,
            R"(has a unit that is not understood. Write "kp", or "kp*10" for tenfold values.)");
    }
    const std::string name = text::simplify(heading.name);
    return (text::contains(name, "10") || name == "kp1800") && !name.starts_with("hp");
}

/// Whether kp1 to kp8 are the intervals of a day, and not the members of an ensemble.
bool has_days_in_rows(const text::Delimited& table, std::vector<double> starts_s) {
    const auto first = table.find({"kp1"});
    if (!first) {
        return false;
    }
    std::ranges::sort(starts_s);
    const double step_s = usual_step_s(starts_s);
    const bool has_own = table.find(index_names()).has_value();
    const bool daily = step_s >= 86400 || (step_s == 0 && !has_own);
    if (!daily && !has_own) {
        table.fail_heading(
            *first,
            "and the next columns are not the intervals of a day, as the rows are less than a "
            "day apart. Name the one to use \"kp\".");
    }
    return daily && (!has_own || table.find({"kp8"}));
}

} // namespace

text::Names kp_column_names() {
    text::Names names = index_names();
    names.emplace_back("kp1");
    return names;
}

std::vector<bool> predicted_rows(const text::Delimited& table, text::Usage& usage) {
    std::vector<bool> predicted(table.rows());
    if (const auto status = table.find(status_names())) {
        usage.use(*status, "the mark of predictions");
        for (std::size_t row = 0; row < table.rows(); ++row) {
            predicted[row] = means_predicted(table.cell(row, *status));
        }
    }
    return predicted;
}

bool read_kp_table(const text::Delimited& table, const std::vector<double>& starts_s,
                   text::Usage& usage, KpCollector& rows) {
    const std::vector<bool> predicted = predicted_rows(table, usage);
    const bool celestrak = table.find({"BSRN", "F10.7_data_type"}).has_value();
    const bool daily = has_days_in_rows(table, starts_s);
    std::vector<std::size_t> columns;
    for (int i = 1; i <= (daily ? 8 : 1); ++i) {
        const std::string name = fmt::format("kp{}", i);
        columns.push_back(table.column(daily ? text::Names{name} : index_names()));
    }
    const text::Heading& heading = table.headings()[columns[0]];
    rows.set_index(heading);
    rows.set_fills(text::declared_fills(table.titles()));
    if (table.find({"estimated_kp"}) || (table.file().has_items && table.find({"kp_index"}))) {
        rows.set_running();
    }
    const bool times_ten = (daily && celestrak) || is_tenfold(table, columns[0]);
    for (const std::size_t column : columns) {
        usage.use(column, times_ten ? "ten times the index" : "the index");
    }
    for (std::size_t row = 0; row < table.rows(); ++row) {
        // A day's row may be stamped at noon.
        const bool noon = daily && std::abs(std::fmod(starts_s[row], 86400)) == 43200;
        for (std::size_t i = 0; i < columns.size(); ++i) {
            rows.add({.start_s = starts_s[row] - (noon ? 43200 : 0) +
                                 static_cast<double>(i) * kp_interval_s,
                      .length_s = daily ? kp_interval_s : 0,
                      .value = table.cell(row, columns[i]),
                      .times_ten = times_ten,
                      .predicted = predicted[row],
                      .place = table.line(row) - table.file().added_lines});
        }
    }
    return daily && celestrak;
}

void read_kp_without_header(const text::File& file, KpCollector& rows) {
    refuse_other_index(file);
    struct Pair {
        std::string date;
        std::string value;
        int line;
        double start_s = 0;
    };
    std::vector<Pair> pairs;
    text::DateOrder order = text::DateOrder::unknown;
    for (const text::Line& line : file.lines()) {
        const std::string row = text::replace_all(std::string(line.text), "\"", "");
        std::size_t split = row.find_first_of(";\t");
        split = split == std::string::npos ? row.find(',') : split;
        split = split == std::string::npos ? row.rfind(' ') : split;
        if (!text::trim(row).starts_with('#') && !text::words(row, ",;").empty()) {
            pairs.push_back({row.substr(0, split),
                             split == std::string::npos ? "?" : row.substr(split + 1),
                             line.number});
            order =
                order == text::DateOrder::unknown ? text::evident_order(pairs.back().date) : order;
        }
    }
    for (Pair& pair : pairs) {
        try {
            pair.start_s = text::parse_utc(pair.date, order);
        } catch (const InputError& error) {
            if (&pair != pairs.data() || text::contains(error.what(), "year first")) {
                file.fail(pair.line, error.what());
            }
            file.fail(
                0, "is not a Kp file in a known format (CelesTrak, GFZ, WDC, Kyoto, OMNI or NOAA "
                   "SWPC), and has no header row with the columns \"time\" and \"kp\" or another "
                   "index.");
        }
        if (text::words(pair.value, file.content.find(';') == std::string::npos ? "," : ";")
                    .size() > 1 &&
            !text::contains(pair.value, "/3")) {
            file.fail(pair.line, "has more than a date and a value. Add a header row that names "
                                 "the columns \"time\" and \"kp\".");
        }
    }
    std::vector<double> starts_s(pairs.size());
    std::ranges::transform(pairs, starts_s.begin(), &Pair::start_s);
    std::ranges::sort(starts_s);
    // Hourly values are Kp, as OMNI repeats it, unless a fraction above 9 shows them to be Hp60.
    const auto exceeds_kp = [](const Pair& pair) {
        const double value = parse_kp(pair.value).value_or(0);
        return value > 9 && value < 15 && value != std::floor(value) &&
               !text::is_fill(value, {9.9});
    };
    const double step_s = usual_step_s(starts_s);
    const bool open_ended =
        step_s == 1800 || (step_s == 3600 && std::ranges::any_of(pairs, exceeds_kp));
    rows.set_index(open_ended ? step_s : kp_interval_s);
    rows.note(
        fmt::format("{}: has no header, so its columns are taken as the time, in UTC unless it "
                    "names a zone, and {}.",
                    file.name,
                    !open_ended      ? "Kp"
                    : step_s == 1800 ? "Hp30"
                                     : "Hp60"));
    for (const Pair& pair : pairs) {
        rows.add({.start_s = pair.start_s, .value = pair.value, .place = pair.line});
    }
    text::require_whole_last_line(file);
}

} // namespace beltsim::indices
