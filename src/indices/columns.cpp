// The rules by which the columns of any table become indices.

#include "drivers/gaps.hpp"
#include "drivers/tables.hpp"
#include "indices/formats.hpp"
#include "io/text/strings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace beltsim::indices {
namespace {

// These stand in for an index that a table lacks.
constexpr IndexColumn sym_h_column{"dst", {"SYM-H", "nT", -2000, 500, 999}, "symh sym/h"};
constexpr IndexColumn density_column{
    "p_dyn", {"the solar wind's density", "cm-3", 0, 1000, 999}, "density dens den np nsw denp n"};

/// A heading without its frame, which may stand in the name or with the unit, and with a unit that
/// is joined to its name taken apart.
text::Heading plain_heading(const text::Heading& heading) {
    std::string label = heading.label;
    for (const char* frame : {"(gsm)", "[gsm]", ", gsm", "gsm,", "_gsm", "gsm", "(gse)", "(ion)"}) {
        if (const std::size_t at = text::lower(label).find(frame); at != std::string::npos) {
            label.erase(at, std::string_view(frame).size());
        }
    }
    for (const std::string_view unit :
         {"km_s", "kms", "km/s", "n/cc", "p/cc", "per_cc", "cc", "cm3", "cm-3", "cm^-3", "m/s"}) {
        const std::size_t at = label.size() - std::min(label.size(), unit.size() + 1);
        if (text::lower(label).ends_with(unit) && text::contains("_ ", label.substr(at, 1)) &&
            !text::contains(label, ",")) {
            label = fmt::format("{} ({})", label.substr(0, at), unit[0] == 'k' ? "km/s" : unit);
        }
    }
    text::Heading plain(label);
    const std::string unit = text::simplify(plain.unit);
    plain.unit = unit.ends_with("cc") || unit.ends_with("cm3") ? "cm-3" : plain.unit;
    return plain;
}

/// How many words such as "IMF", "1-H" and "index" stand around one of the names; nothing if the
/// heading is none of them.
std::optional<int> words_around(const text::Heading& heading, const IndexColumn& wanted) {
    constexpr std::string_view fillers =
        "1au ip imf solarwind sw plasma flow bulk proton ion number total index 1800 1m 5m 1h "
        "hourly omni kyoto value mean avg gse";
    if (std::string_view(wanted.key) == "bz" && text::contains(text::lower(heading.label), "gse")) {
        return std::nullopt;
    }
    const std::string whole = text::simplify(plain_heading(heading).name);
    std::string_view name = whole;
    const std::vector<std::string_view> words = text::words(fillers);
    for (int count = 0;; ++count) {
        // One letter says too little: "n" and "p" occur in many a longer name.
        if (text::has_word(wanted.headings, name) &&
            (name.size() > 1 || count == 0 || whole.ends_with("1800") ||
             whole.starts_with("1au"))) {
            return count;
        }
        const auto word = std::ranges::find_if(words, [&](std::string_view each) {
            return name.starts_with(each) || name.ends_with(each);
        });
        if (word == words.end()) {
            return std::nullopt;
        }
        name = name.starts_with(*word) ? name.substr(word->size())
                                       : name.substr(0, name.size() - word->size());
    }
}

/// The column whose heading has the fewest other words.
std::optional<std::size_t> find_index(const text::Delimited& table, const IndexColumn& wanted) {
    std::vector<std::pair<int, std::size_t>> found;
    for (std::size_t i = 0; i < table.headings().size(); ++i) {
        if (const auto count = words_around(table.headings()[i], wanted)) {
            found.emplace_back(*count, i);
        }
    }
    std::ranges::sort(found);
    if (found.size() > 1 && found[0].first == found[1].first) {
        table.fail_heading(found[1].second,
                           fmt::format("and {} both give {}. Keep one.",
                                       text::quote(table.headings()[found[0].second].label),
                                       wanted.quantity.role));
    }
    return found.empty() ? std::nullopt : std::optional(found[0].second);
}

IndexRows index_rows(const text::Delimited& table, std::vector<double> starts_s,
                     const IndexOptions& options, text::Usage& usage) {
    IndexRows rows{std::move(starts_s), options.interval_s, table.lines(),
                   predicted_rows(table, usage)};
    std::vector<double> sorted = rows.starts_s;
    std::ranges::sort(sorted);
    const double usual_s = usual_step_s(sorted);
    rows.length_s = rows.length_s > 0 ? rows.length_s : usual_s > 0 ? usual_s : 3600;
    // Kyoto's middle of an hour is that of its minutes' starts, at 29:30.
    const double offset_s = offset_in_intervals(sorted, rows.length_s);
    if (std::abs(offset_s - rows.length_s / 2) < std::clamp(rows.length_s / 100, 1.0, 31.0)) {
        for (double& start_s : rows.starts_s) {
            start_s -= offset_s;
        }
        usage.remark("its times are taken as the middles of their intervals.");
    }
    return rows;
}

std::vector<double> values_of(const text::Delimited& table, std::size_t column,
                              const Quantity& quantity, text::Usage& usage) {
    const std::string unit = plain_heading(table.headings()[column]).unit;
    if (const auto factor = quantity.factor(unit); factor && table.file().has_items) {
        // A live feed has a wild value now and then, and nobody to mend it. Many mean a wrong unit.
        std::vector<double> values = table.values(column, quantity.fills(*factor));
        std::vector<std::size_t> wild;
        convert(values, *factor, quantity,
                [&](std::size_t row, const std::string&) { wild.push_back(row); });
        if (!wild.empty() && 4 * wild.size() <= values.size()) {
            for (const std::size_t row : wild) {
                values[row] = not_given;
            }
            usage.use(column, quantity.role_in(unit));
            usage.remark(fmt::format("{} impossible values of {} count as missing.", wild.size(),
                                     quantity.role));
            return values;
        }
    }
    return read_column(table, column, unit, quantity, usage);
}

/// Whether the table has a column of any.
bool read_other_indices(const text::Delimited& table, const IndexRows& rows, text::Usage& usage,
                        Indices& result) {
    std::map<std::string_view, std::vector<double>> values;
    const auto read = [&](const IndexColumn& wanted) {
        const auto column = find_index(table, wanted);
        if (column) {
            values[wanted.key] = values_of(table, *column, wanted.quantity, usage);
        }
        return column.has_value();
    };
    const auto has = [&](std::string_view key) {
        return values.contains(key) &&
               !std::ranges::all_of(values[key], [](double value) { return std::isnan(value); });
    };
    for (const IndexColumn& wanted : index_columns) {
        read(wanted);
    }
    if (!has("dst") && read(sym_h_column)) {
        usage.remark("has no Dst, so SYM-H stands in for it.");
    }
    if (!has("p_dyn") && has("v_sw") && read(density_column)) {
        // OMNI's rule where it has no alpha particles: it allows for 5% of them.
        std::ranges::transform(values["p_dyn"], values["v_sw"], values["p_dyn"].begin(),
                               [](double density, double v) { return 2e-6 * density * v * v; });
        usage.remark("has no pressure, so it is taken as 2e-6 n v^2 nPa, as in OMNI.");
    }
    for (const IndexColumn& column : index_columns) {
        if (values.contains(column.key)) {
            add_index(table.file(), rows, values[column.key], column, result);
        }
    }
    return !values.empty();
}

} // namespace

bool names_index(const text::Heading& heading) {
    const auto is_named = [&](const IndexColumn& column) {
        return words_around(heading, column).has_value();
    };
    return is_named(sym_h_column) || std::ranges::any_of(index_columns, is_named);
}

bool has_index_header(const text::File& file) {
    return text::Delimited::has_header(file, {time_or_year_names(), kp_column_names()}) ||
           std::ranges::any_of(text::Delimited::header_of(file, {time_or_year_names()}),
                               names_index);
}

void add_index(const text::File& file, const IndexRows& rows, const std::vector<double>& values,
               const IndexColumn& column, Indices& result) {
    std::vector<std::size_t> order(values.size());
    std::iota(order.begin(), order.end(), 0);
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
        result.records[column.key] = {
            .name = file.name, .index = column.key, .intervals = std::move(intervals)};
    }
}

void read_index_table(text::File file, const Request& request, Indices& result) {
    std::vector<text::Names> required{time_or_year_names(), kp_column_names()};
    if (!text::Delimited::has_header(file, required)) {
        required.pop_back();
    }
    text::Delimited table(std::move(file), required);
    text::Usage usage = table.usage();
    table.remove_rows(flagged_rows(table, usage));
    bool any = table.rows() == 0;
    if (!any) {
        const std::vector<double> starts_s = dates_of_rows(table, usage);
        if (table.find(kp_column_names())) {
            KpCollector kp(table.file());
            if (read_kp_table(table, starts_s, usage, kp)) {
                result.format = "celestrak-csv";
            }
            add_kp(std::move(kp), request, result);
            any = true;
        }
        any = request.kp_alone ||
              read_other_indices(table, index_rows(table, starts_s, request.options, usage), usage,
                                 result) ||
              any;
    }
    if (!any) {
        table.file().fail(0, "has no column of kp, dst, ae, p_dyn, bz (in GSM) or v_sw.");
    }
    std::ranges::copy(usage.notes(), std::back_inserter(result.notes));
}

} // namespace beltsim::indices
