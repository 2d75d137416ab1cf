// Listings that are made for the eye: a day to a line, SWPC's forecast, and OMNIWeb's output.

#include "indices/formats.hpp"
#include "io/text/number.hpp"
#include "io/text/strings.hpp"
#include "io/text/utc.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace beltsim::indices {
namespace {

struct ListedDay {
    double start_s = 0;
    std::vector<std::string_view> values;
};

/// A date of six or eight digits and its Kp: between spaces, as GFZ's tables and RAM-SCB have them,
/// or in two characters each, as Kyoto does.
std::optional<ListedDay> listed_day(std::string_view line) {
    line = text::trim(line);
    const std::size_t digits = std::min(line.find_first_not_of("0123456789"), line.size());
    if ((digits != 6 && digits != 8) || digits == line.size() || !text::is_space(line[digits])) {
        return std::nullopt;
    }
    // Kp begins in 1932.
    const char* century = digits == 8 ? "" : line < "32" ? "20" : "19";
    const auto start_s = text::try_utc(century + std::string(line.substr(0, digits)));
    if (!start_s) {
        return std::nullopt;
    }
    ListedDay day{*start_s};
    const std::string_view packed = line.substr(digits + 1, 16);
    bool is_packed = packed.size() > 1;
    for (std::size_t i = 0; i < packed.size(); i += 2) {
        const std::string_view pair = packed.substr(i, 2);
        is_packed =
            is_packed && (text::trim(pair).empty() ||
                          (text::is_digit(pair[0]) && text::contains(" +-oO", pair.substr(1))));
        day.values.push_back(pair);
    }
    if (!is_packed) {
        day.values = text::fields_of(line.substr(digits));
        day.values.resize(std::min<std::size_t>(day.values.size(), 8));
    }
    return day;
}

/// The row of SWPC's forecast that starts as "03-06UT" does: its first hour.
std::optional<int> forecast_hour(std::string_view line) {
    const std::string start = text::lower(text::trim(line).substr(0, 7));
    const auto hour = text::parse_number(start.substr(0, 2));
    const bool fits = start.size() == 7 && start[2] == '-' && start.ends_with("ut") && hour &&
                      *hour >= 0 && *hour < 24;
    return fits ? std::optional(static_cast<int>(*hour)) : std::nullopt;
}

/// The days of a line such as "Dec 31  Jan 01", in the year that puts each nearest to the issue.
std::vector<double> forecast_days(const text::File& file, const text::Line& line, double issued_s) {
    const auto words = text::words(line.text);
    const int year = std::stoi(text::format_utc(issued_s).substr(0, 4));
    std::vector<double> days;
    for (std::size_t i = 0; i + 1 < words.size(); i += 2) {
        for (const int guess : {year, year + 1, year - 1}) {
            const auto day = text::try_utc(fmt::format("{} {} {}", words[i], words[i + 1], guess));
            if (day && std::abs(*day - issued_s) < 100 * 86400) {
                days.push_back(*day);
            }
        }
    }
    if (days.empty() || 2 * days.size() != words.size()) {
        file.fail(line.number,
                  "does not name the days of the forecast, as \"Nov 01  Nov 02\" does.");
    }
    return days;
}

bool is_omniweb_header(std::string_view line) {
    const std::string simple = text::simplify(line.substr(0, 100));
    return simple.starts_with("yeardoyhr1") || simple.starts_with("yyyydoyhrmn1") ||
           simple.starts_with("yeardoyhrmn1");
}

} // namespace

std::string detect_listing(const text::File& file) {
    const text::File start{file.name, file.content.substr(0, 1 << 15)};
    // A header with a name for each value is that of a CSV file.
    const std::size_t named =
        text::Delimited::header_of(start, {time_or_year_names(), kp_column_names()}).size();
    for (const text::Line& line : start.lines()) {
        if (forecast_hour(line.text)) {
            return "swpc-text";
        }
        if (is_omniweb_header(line.text)) {
            return "omniweb";
        }
        const auto is_kp = [](std::string_view value) {
            return text::trim(value).empty() || parse_kp(value);
        };
        if (const auto day = listed_day(line.text); day && named < 9 && day->values.size() == 8 &&
                                                    std::ranges::all_of(day->values, is_kp)) {
            return "daily";
        }
        if (text::is_digit(text::trim(line.text)[0]) && line.text.size() > 40) {
            break;
        }
    }
    return "";
}

void read_daily_listing(const text::File& file, KpCollector& rows) {
    const std::vector<text::Line> lines = file.lines();
    for (const text::Line& line : lines) {
        const auto day = listed_day(line.text);
        // Titles, and the monthly means of GFZ's tables, have no such date.
        const std::string_view first = text::words(line.text).at(0);
        if (!day && (first.size() < 6 || !std::ranges::all_of(first, text::is_digit))) {
            continue;
        }
        const bool unended = &line == &lines.back() && !text::is_space(file.content.back());
        if (!day || (day->values.size() < 8 && unended)) {
            file.fail(line.number,
                      "does not have a date and eight values of Kp. Is the file cut off?");
        }
        for (std::size_t i = 0; i < day->values.size(); ++i) {
            rows.add({.start_s = day->start_s + static_cast<double>(i) * kp_interval_s,
                      .length_s = kp_interval_s,
                      .value = day->values[i],
                      .place = line.number});
        }
    }
    rows.note(file.name + ": used the eight values after each date as Kp, and ignored the rest.");
}

void read_swpc_forecast(const text::File& file, KpCollector& rows) {
    const std::vector<text::Line> lines = file.lines();
    std::optional<double> issued_s;
    std::vector<double> days;
    int count = 0;
    for (std::size_t i = 0; i < lines.size(); ++i) {
        const std::string_view line = text::trim(lines[i].text);
        if (text::lower(line).starts_with(":issued:")) {
            issued_s = text::try_utc(line.substr(8));
        }
        const auto hour = forecast_hour(line);
        if (!hour) {
            continue;
        }
        if (!issued_s) {
            file.fail(0, "lacks the line \":Issued: 2023 Oct 31 2205 UTC\", which gives the year.");
        }
        if (count++ == 0) {
            days = forecast_days(file, lines[i - 1], *issued_s);
        }
        auto values = text::words(line.substr(7));
        std::erase_if(values,
                      [](std::string_view word) { return word.starts_with('('); }); // as (G1)
        if (values.size() != days.size()) {
            file.fail(lines[i].number,
                      fmt::format("has {} values for {} days. Is the file cut off?", values.size(),
                                  days.size()));
        }
        for (std::size_t k = 0; k < days.size(); ++k) {
            rows.add({.start_s = days[k] + *hour * 3600.0,
                      .length_s = kp_interval_s,
                      .value = values[k],
                      .predicted = true,
                      .place = lines[i].number});
        }
    }
    if (count != 8) {
        file.fail(
            0, fmt::format(
                   "has {} rows such as \"00-03UT\", where a forecast has 8. Is the file cut off?",
                   count));
    }
    text::require_whole_last_line(file);
    rows.note(file.name +
              ": used SWPC's table of Kp, all of which is predicted, and ignored the rest.");
}

text::File omniweb_as_csv(const text::File& file) {
    std::vector<std::string> names;
    text::File table{file.name};
    bool started = false;
    int written = 1;
    for (const text::Line& line : file.lines()) {
        const auto fields = text::words(line.text);
        table.content.append(
            static_cast<std::size_t>(line.number - std::exchange(written, line.number)), '\n');
        if (started) {
            if (fields.at(0).starts_with('<')) { // the rest of the web page
                break;
            }
            for (const std::string_view field : fields) {
                table.content.append(field).append(field.data() == fields.back().data() ? ""
                                                                                        : "\t");
            }
        } else if (is_omniweb_header(line.text)) {
            started = true;
            table.content +=
                fields.size() == names.size() + 4 ? "year\tdoy\thour\tminute" : "year\tdoy\thour";
            for (const std::string& name : names) {
                table.content += '\t' + (text::simplify(name).starts_with("kp") ? "Kp*10" : name);
            }
        } else if (fields.size() > 1 && fields[0] == std::to_string(names.size() + 1)) {
            names.push_back(
                text::replace_all(std::string(fields[1].data(), line.text.end()), "\t", " "));
        }
    }
    if (names.empty() || !started) {
        file.fail(0,
                  "lacks OMNIWeb's numbered list of parameters, or its header \"YEAR DOY HR 1\".");
    }
    table.content += text::is_space(file.content.back()) ? "\n" : "";
    return table;
}

} // namespace beltsim::indices
