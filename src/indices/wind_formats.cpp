// The archives of the solar wind, Dst and AE, whose columns are known by their position.

#include "drivers/tables.hpp"
#include "indices/formats.hpp"
#include "io/text/number.hpp"
#include "io/text/strings.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace beltsim::indices {
namespace {

/// In the order of index_columns, from 1.
constexpr std::array<std::size_t, index_columns.size()> omni2_fields{41, 42, 29, 17, 25};
/// The name, the date, the version, the century and a base value come before a line's hours.
constexpr std::size_t kyoto_first = 20;

void add_checked(const text::File& file, const IndexRows& rows, std::vector<double>& values,
                 const IndexColumn& column, Indices& result) {
    convert(values, 1, column.quantity, [&](std::size_t row, const std::string& message) {
        file.fail(rows.lines[row], fmt::format("{}: {}", column.quantity.role, message));
    });
    add_index(file, rows, values, column, result);
}

/// Of a line such as "DST2603*01RRX020   0 -12 ...".
std::optional<double> kyoto_day(std::string_view line) {
    if (line.size() < kyoto_first || line[7] != '*') {
        return std::nullopt;
    }
    std::string date = fmt::format("{}{}{}", line[14] == ' ' ? "19" : line.substr(14, 2),
                                   line.substr(3, 4), line.substr(8, 2));
    std::ranges::replace(date, ' ', '0');
    return text::try_utc(date);
}

/// A row of a minute has 46 values and one of five has 49; each has one more in the newer edition.
std::size_t omni_minute_width(std::string_view line) {
    const std::vector<std::string_view> fields = text::fields_of(line);
    const auto is_within = [&](std::size_t i, double least, double most) {
        const double value = text::parse_number(fields[i]).value_or(-1);
        return value >= least && value <= most;
    };
    const bool fits = fields.size() >= 46 && fields.size() <= 50 && is_within(0, 1900, 2200) &&
                      is_within(1, 1, 366) && is_within(2, 0, 23) && is_within(3, 0, 59);
    return fits ? fields.size() : 0;
}

constexpr std::string_view ace_time = "# yr mo da hhmm day day s ";

bool is_ace_header(std::string_view line) {
    return text::simplify(line.substr(0, 200)).starts_with(text::simplify(ace_time));
}

} // namespace

std::string detect_wind_format(const text::File& file) {
    const text::File start{file.name, file.content.substr(0, 1 << 13)};
    for (const text::Line& line : start.lines()) {
        if (kyoto_day(line.text)) {
            return "kyoto";
        }
        if (is_ace_header(line.text)) {
            return "swpc-ace";
        }
        if (omni_minute_width(line.text) > 0) {
            return text::Delimited::has_header(start, {time_or_year_names()}) ? "" : "omni-minutes";
        }
    }
    return "";
}

void read_omni2(const text::File& file, const Request& request, Indices& result) {
    KpCollector kp(file);
    IndexRows rows{.length_s = 3600};
    std::array<std::vector<double>, index_columns.size()> values;
    const std::size_t others = request.kp_alone ? 0 : index_columns.size();
    for_each_omni2_row(
        file, [&](int line, double start_s, const std::vector<std::string_view>& fields) {
            kp.add({.start_s = start_s,
                    .length_s = 3600,
                    .value = fields[omni_kp_field],
                    .times_ten = true,
                    .place = line});
            rows.starts_s.push_back(start_s);
            rows.lines.push_back(line);
            for (std::size_t k = 0; k < others; ++k) {
                const Quantity& quantity = index_columns[k].quantity;
                const auto value = omni2_fields[k] > fields.size()
                                       ? std::nullopt
                                       : text::parse_number(fields[omni2_fields[k] - 1],
                                                            text::DecimalMark::point_or_comma);
                if (!value) {
                    file.fail(line, fmt::format("field {}, {}, is not a number.", omni2_fields[k],
                                                quantity.role));
                }
                values[k].push_back(text::is_fill(*value, quantity.fills()) ? not_given : *value);
            }
        });
    rows.predicted.resize(rows.lines.size());
    result.notes.push_back(
        file.name + (request.kp_alone
                         ? ": used its Kp, in the format omni2, and ignored the rest."
                         : ": used OMNI2's fields 17 as Bz in GSM (nT), 25 as the speed (km/s), 29 "
                           "as the dynamic pressure (nPa), 39 as Kp x 10, 41 as Dst and 42 as AE "
                           "(nT), and ignored the rest."));
    if (rows.lines.empty()) {
        file.fail(0, "has no rows of OMNI2.");
    }
    add_kp(std::move(kp), request, result);
    for (std::size_t k = 0; k < others; ++k) {
        add_checked(file, rows, values[k], index_columns[k], result);
    }
}

void read_kyoto_hours(const text::File& file, const Request& /*request*/, Indices& result) {
    for (const IndexColumn& column : {index_columns[0], index_columns[1]}) {
        IndexRows rows{.length_s = 3600};
        std::vector<double> values;
        for (const text::Line& line : file.lines()) {
            if (text::simplify(line.text.substr(0, 3)) != column.key ||
                line.text.substr(0, 8).find('*') == std::string_view::npos) {
                continue;
            }
            const auto day_s = kyoto_day(line.text);
            if (!day_s || line.text.size() < kyoto_first + std::size_t{4} * 24) {
                file.fail(line.number, "does not have a date and 24 values. Is the file cut off?");
            }
            const double base = text::parse_number(text::trim(line.text.substr(16, 4))).value_or(0);
            for (std::size_t hour = 0; hour < 24; ++hour) {
                const std::string_view field = line.text.substr(kyoto_first + 4 * hour, 4);
                const auto value = text::parse_number(text::trim(field));
                if (!value) {
                    file.fail(line.number, text::quote(field) + " is not a number.");
                }
                rows.starts_s.push_back(*day_s + 3600 * static_cast<double>(hour));
                rows.lines.push_back(line.number);
                values.push_back(*value == 9999 ? not_given : 100 * base + *value);
            }
        }
        if (!values.empty()) {
            rows.predicted.resize(values.size());
            result.notes.push_back(fmt::format("{}: used its hourly {}, in Kyoto's WDC format.",
                                               file.name, column.quantity.role));
            add_checked(file, rows, values, column, result);
        }
    }
    if (result.notes.empty()) {
        file.fail(0, "has no line of hourly Dst or AE.");
    }
}

text::File omni_minutes_as_csv(const text::File& file) {
    std::size_t width = 0;
    const text::File start{file.name, file.content.substr(0, 1 << 13)};
    for (const text::Line& line : start.lines()) {
        width = width > 0 ? width : omni_minute_width(line.text);
    }
    std::vector<std::string> headings{"year", "doy", "hour", "minute"};
    headings.resize(std::max<std::size_t>(width, 46));
    using Field = std::pair<std::size_t, const char*>;
    for (const auto& [field, heading] :
         {Field{19, "Bz (nT)"}, Field{22, "speed (km/s)"}, Field{28, "pressure (nPa)"},
          Field{38, "AE (nT)"}, Field{42, "SYM-H (nT)"}}) {
        headings[field - 1] = heading;
    }
    return table_with_headings(file, headings);
}

text::File ace_as_csv(const text::File& file) {
    // Any status but 0 marks a bad or missing record.
    std::vector<std::string> headings{"year", "month", "day", "hhmm", "", "", "bad"};
    for (const text::Line& line : file.lines()) {
        if (is_ace_header(line.text)) {
            const std::vector<std::string_view> words = text::words(line.text, "#");
            for (std::size_t i = headings.size(); i < words.size(); ++i) {
                headings.emplace_back(words[i]);
            }
        }
    }
    return table_with_headings(file, headings);
}

std::vector<std::string> omniweb_headings(const text::File& format) {
    std::vector<std::string> headings;
    for (const text::Line& line : format.lines()) {
        const std::vector<std::string_view> words = text::words(line.text);
        if (words.size() > 2 && words[0] == std::to_string(headings.size() + 1)) {
            const std::string name(text::trim({words[1].data(), words.back().data()}));
            const std::string simple = text::simplify(name);
            headings.push_back(simple == "day" ? "doy" : simple.starts_with("kp") ? "Kp*10" : name);
        }
    }
    if (headings.empty()) {
        format.fail(0, "lacks OMNIWeb's numbered list of columns.");
    }
    return headings;
}

} // namespace beltsim::indices
