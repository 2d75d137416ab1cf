// The archives' text formats, whose columns are known by their position.

#include "indices/formats.hpp"
#include "io/text/number.hpp"
#include "io/text/strings.hpp"
#include "io/text/utc.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace beltsim::indices {
namespace {

using Fields = std::vector<std::string_view>;

constexpr std::size_t celestrak_fields = 33;
constexpr std::size_t gfz_daily_fields = 28;
constexpr std::size_t gfz_interval_fields = 10;
/// Where the eight values of two characters start and end on a WDC line.
constexpr std::size_t wdc_first = 12;
constexpr std::size_t wdc_end = 28;

/// NaN where it is no number.
double field_value(std::string_view field) {
    return text::parse_number(field, text::DecimalMark::point_or_comma).value_or(std::nan(""));
}

/// −1 where it is not a whole number that a date could hold.
int date_part(std::string_view field) {
    const double value = field_value(field);
    return value >= 0 && value < 1e4 && value == std::floor(value) ? static_cast<int>(value) : -1;
}

std::optional<double> leading_date(const Fields& fields) {
    if (fields.size() < 3) {
        return std::nullopt;
    }
    return text::utc_of_date(date_part(fields[0]), date_part(fields[1]), date_part(fields[2]));
}

std::optional<double> omni_hour(const Fields& fields) {
    if (fields.size() < 3) {
        return std::nullopt;
    }
    const auto day = text::utc_of_day_of_year(date_part(fields[0]), date_part(fields[1]));
    const int hour = date_part(fields[2]);
    return day && hour >= 0 && hour < 24 ? std::optional(*day + 3600.0 * hour) : std::nullopt;
}

/// The year has two digits, and the Bartels rotation that follows the date gives the century.
std::optional<double> wdc_date(std::string_view line) {
    if (line.size() < wdc_first) {
        return std::nullopt;
    }
    const int short_year = date_part(line.substr(0, 2));
    const int rotation = date_part(line.substr(6, 4));
    const double rough_year = 1832.1 + rotation * 27 / 365.25;
    const int year =
        short_year + 100 * static_cast<int>(std::round((rough_year - short_year) / 100));
    if (short_year < 0 || rotation < 0 || std::abs(year - rough_year) > 2) {
        return std::nullopt;
    }
    return text::utc_of_date(year, date_part(line.substr(2, 2)), date_part(line.substr(4, 2)));
}

/// GFZ's rows count the days since 1932 beside the date.
bool is_gfz_row(const Fields& fields) {
    const auto date = leading_date(fields);
    if (!date || (fields.size() != gfz_daily_fields && fields.size() != gfz_interval_fields)) {
        return false;
    }
    const double days = field_value(fields[fields.size() == gfz_daily_fields ? 3 : 5]);
    return std::abs(days - (*date - *text::utc_of_date(1932, 1, 1)) / 86400) < 1;
}

/// Calls `read` for each line from the first that `is_row` accepts, comments apart.
template <class IsRow, class Read>
void for_each_row(const text::File& file, IsRow is_row, Read read) {
    bool started = false;
    for (const text::Line& line : file.lines()) {
        const Fields fields = text::fields_of(line.text);
        if (fields.empty() || fields[0].starts_with('#')) {
            continue;
        }
        // Titles come before the rows, and do not consist of numbers.
        const bool numbers =
            !started && fields.size() > 3 &&
            std::ranges::all_of(fields, [](auto field) { return text::is_digit(field.back()); });
        started = started || numbers || is_row(line.text, fields);
        if (started) {
            read(line, fields);
        }
    }
}

double required_time(const text::File& file, const text::Line& line, std::optional<double> time) {
    if (!time) {
        file.fail(line.number, fmt::format("{} does not start with a date of this format.",
                                           text::quote(line.text)));
    }
    return *time;
}

void require_fields(const text::File& file, const text::Line& line, std::size_t found,
                    std::size_t needed) {
    if (found != needed) {
        file.fail(line.number, fmt::format("has {} values, where {} are needed.{}", found, needed,
                                           found < needed ? " Is the file cut off?" : ""));
    }
}

/// The eight values of a day.
template <class Value> void add_day(KpCollector& rows, KpCollector::Row row, Value value) {
    row.length_s = kp_interval_s;
    for (std::size_t i = 0; i < 8; ++i, row.start_s += kp_interval_s) {
        row.value = value(i);
        rows.add(row);
    }
}

} // namespace

std::string detect_archive_format(const text::File& file) {
    const text::File start{file.name, file.content.substr(0, 1 << 15)};
    for (const text::Line& line : start.lines()) {
        const Fields fields = text::fields_of(line.text);
        const std::string simple = text::simplify(line.text);
        if (simple == "datatypecssispaceweather" || simple == "beginobserved" ||
            (fields.size() == celestrak_fields && leading_date(fields))) {
            return "celestrak";
        }
        if (is_gfz_row(fields)) {
            return "gfz";
        }
        if (fields.size() >= 52 && omni_hour(fields)) {
            return "omni2";
        }
        if (line.text.size() >= wdc_end && wdc_date(line.text) &&
            line.text.substr(0, wdc_end).find_first_not_of(" 0123456789") ==
                std::string_view::npos) {
            return "wdc";
        }
    }
    return "";
}

void read_celestrak(const text::File& file, KpCollector& rows) {
    std::string section;
    int section_line = 0;
    for (const text::Line& line : file.lines()) {
        const Fields fields = text::fields_of(line.text);
        const std::string keyword = fields.empty() ? "#" : text::lower(fields[0]);
        if (keyword == "begin" || keyword == "end") {
            section = keyword == "begin" && fields.size() > 1 ? text::lower(fields[1]) : "";
            section_line = line.number;
            continue;
        }
        // Monthly predictions have no Kp.
        if (keyword.starts_with('#') || section.starts_with("monthly") ||
            (section.empty() && !leading_date(fields))) {
            continue;
        }
        // Where blanks stand for values, only the positions tell: I4, I3, I3, I5, I3, 8I3.
        const bool complete = fields.size() + 1 >= celestrak_fields;
        constexpr std::size_t first = 18;
        if (!complete && (line.text.size() < first + 24 || line.text[first] != ' ')) {
            require_fields(file, line, fields.size(), celestrak_fields);
        }
        add_day(rows,
                {.start_s = required_time(file, line, leading_date(fields)),
                 .times_ten = true,
                 // A prediction also lacks the flag of the radio flux.
                 .predicted = section.empty() ? fields.size() < celestrak_fields
                                              : text::contains(section, "predicted"),
                 .place = line.number},
                [&](std::size_t i) {
                    return complete ? fields[5 + i] : line.text.substr(first + 3 * i, 3);
                });
    }
    if (!section.empty()) {
        file.fail(section_line, "this BEGIN has no END. The file seems cut off.");
    }
}

void read_gfz(const text::File& file, KpCollector& rows) {
    std::size_t width = 0;
    const auto is_row = [](std::string_view, const Fields& fields) { return is_gfz_row(fields); };
    for_each_row(file, is_row, [&](const text::Line& line, const Fields& fields) {
        if (width == 0) {
            width = fields.size() > gfz_interval_fields ? gfz_daily_fields : gfz_interval_fields;
        }
        require_fields(file, line, fields.size(), width);
        const double day = required_time(file, line, leading_date(fields));
        if (width == gfz_daily_fields) {
            add_day(rows, {.start_s = day, .place = line.number},
                    [&](std::size_t i) { return fields[7 + i]; });
            return;
        }
        const double hour = field_value(fields[3]);
        const double length_s = std::round(2 * (field_value(fields[4]) - hour) * 3600);
        if (!(hour >= 0 && hour < 24 && length_s > 0 && length_s <= kp_interval_s)) {
            file.fail(line.number, "the fourth and fifth values are not the hours of an interval's "
                                   "start and middle.");
        }
        rows.set_index(length_s);
        rows.add({.start_s = day + std::round(hour * 3600),
                  .length_s = length_s,
                  .value = fields[7],
                  .place = line.number});
    });
}

void for_each_omni2_row(const text::File& file, const std::function<OmniRow>& read) {
    std::size_t width = 0;
    const auto is_row = [](std::string_view, const Fields& fields) {
        return fields.size() > omni_kp_field && omni_hour(fields);
    };
    for_each_row(file, is_row, [&](const text::Line& line, const Fields& fields) {
        width = width == 0 ? std::max(fields.size(), omni_kp_field + 1) : width;
        require_fields(file, line, fields.size(), width);
        read(line.number, required_time(file, line, omni_hour(fields)), fields);
    });
}

void read_wdc(const text::File& file, KpCollector& rows) {
    const auto is_row = [](std::string_view line, const Fields&) {
        return wdc_date(line).has_value();
    };
    std::size_t previous_size = 0;
    for_each_row(file, is_row, [&](const text::Line& line, const Fields&) {
        const std::size_t size = line.text.size();
        const bool unended = line.text.data() + size == file.content.data() + file.content.size();
        if ((unended && size < std::max(previous_size, wdc_end)) ||
            (size < wdc_end && size % 2 == 1)) {
            file.fail(line.number, "is too short. The file seems cut off.");
        }
        previous_size = size;
        add_day(
            rows,
            {.start_s = required_time(file, line, wdc_date(line.text)),
             .times_ten = true,
             .place = line.number},
            [&](std::size_t i) { return line.text.substr(std::min(wdc_first + 2 * i, size), 2); });
    });
}

} // namespace beltsim::indices
