#include "drivers/time_columns.hpp"

#include "core/error.hpp"
#include "io/text/number.hpp"
#include "io/text/strings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace beltsim::drivers {
namespace {

using ColumnIndex = std::optional<std::size_t>;

const text::Names year_names{"year", "yr", "yyyy"};
const text::Names hour_names{"hour", "hr",          "hh",      "h",       "hours",
                             "hrs",  "hour_of_day", "ut_hour", "utc_hour"};
const text::Names clock_names{"time",  "ut",   "utc",    "t",        "time_of_day",
                              "clock", "hhmm", "hhmmss", "utc_time", "ut_time"};

/// Puts the time of each row together from all the columns that bear on it.
class TimeReader {
  public:
    TimeReader(const text::Delimited& table, text::Usage& usage) : table_(table), usage_(usage) {}

    RowTimes read(BareTime bare) {
        if (const ColumnIndex column = find_dates()) {
            read_dates(*column);
        } else if (table_.find(year_names)) {
            read_calendar();
        } else {
            return read_counts(table_.column(time_or_year_names()), bare);
        }
        const bool whole_days = all_multiples_of(86400);
        if (whole_days) {
            add_time_of_day();
        } else if (all_multiples_of(3600)) {
            add_part({"minute"}, 60);
        }
        if (all_multiples_of(60)) {
            add_part({"second"}, 1);
        }
        const bool at_midnight = whole_days && all_multiples_of(86400);
        if (at_midnight) {
            refuse_unread_hours();
        }
        to_utc();
        return {.seconds = std::move(times_), .are_days = at_midnight && !has_clock_};
    }

  private:
    [[nodiscard]] ColumnIndex unused(const text::Names& names) const {
        for (const std::string_view name : names) {
            if (const ColumnIndex column = table_.find({name});
                column && !usage_.is_used(*column)) {
                return column;
            }
        }
        return std::nullopt;
    }

    [[nodiscard]] std::optional<text::TimeScale> scale_of(std::size_t column) const {
        const text::Heading& heading = table_.headings()[column];
        const auto scale = text::time_scale(heading.unit);
        return scale ? scale : text::time_scale(heading.name);
    }

    [[nodiscard]] ColumnIndex find_dates() const {
        for (const std::string_view name : time_or_year_names()) {
            const ColumnIndex column = table_.find({name});
            if (!column) {
                continue;
            }
            const std::string_view first = table_.cell(0, *column);
            const bool counts =
                text::parse_number(first) &&
                (scale_of(*column) || text::seconds_per(table_.headings()[*column].unit));
            if (!counts && (text::try_utc(first, text::DateOrder::day_first) ||
                            text::try_utc(first, text::DateOrder::month_first))) {
                return column;
            }
        }
        // So that a faulty date is reported, rather than the time beside it.
        return table_.find(year_names) ? std::nullopt : table_.find({"date"});
    }

    void read_dates(std::size_t column) {
        times_ = table_.dates(column);
        usage_.use(column, "the time");
        zone_s_ = table_.zone_s(column);
        const std::string_view first = table_.cell(0, column);
        has_clock_ = text::contains(first, ":") || std::ranges::count_if(first, text::is_digit) > 9;
        const auto order = text::try_utc(first, text::DateOrder::day_first)
                               ? text::DateOrder::day_first
                               : text::DateOrder::month_first;
        try {
            zone_in_cells_ = text::parse_utc(first, order, 0) == text::parse_utc(first, order, 1);
        } catch (const InputError& error) {
            table_.fail(0, column, error.what());
        }
        // to_utc() takes the heading's zone off again, once the time of day is known.
        for (double& time : times_) {
            time += zone_s_.value_or(0);
        }
    }

    [[nodiscard]] double part(std::size_t row, std::size_t column, double limit) const {
        const double value = table_.number(row, column);
        if (value < 0 || value > limit) {
            table_.fail(row, column, fmt::format("{} is not between 0 and {}.", value, limit));
        }
        return value;
    }

    [[nodiscard]] int whole_part(std::size_t row, std::size_t column) const {
        const double value = part(row, column, 9999);
        if (value != std::floor(value)) {
            table_.fail(row, column, fmt::format("{} is not a whole number.", value));
        }
        return static_cast<int>(value);
    }

    void read_calendar() {
        const std::size_t year = table_.column(year_names);
        const ColumnIndex day_of_year = table_.find({"doy", "day_of_year", "ddd", "decimal_day"});
        const std::size_t month = day_of_year ? year : table_.column({"month", "mon", "mo", "mm"});
        const std::size_t day = day_of_year ? *day_of_year : table_.column({"day", "dd", "dy"});
        for (const std::size_t column : {year, month, day}) {
            usage_.use(column, "the time");
        }
        for (std::size_t row = 0; row < table_.rows(); ++row) {
            const int yyyy = whole_part(row, year);
            const double days = day_of_year ? part(row, day, 367) : whole_part(row, day);
            const auto midnight =
                day_of_year
                    ? text::utc_of_day_of_year(yyyy, static_cast<int>(days))
                    : text::utc_of_date(yyyy, whole_part(row, month), static_cast<int>(days));
            if (!midnight) {
                table_.fail(row, day, "the calendar has no such day. Years need four digits.");
            }
            times_.push_back(*midnight + 86400 * (days - std::floor(days)));
        }
    }

    RowTimes read_counts(std::size_t column, BareTime bare) {
        if (!text::parse_number(table_.cell(0, column), text::DecimalMark::point_or_comma)) {
            return {table_.dates(column)}; // which says what is wrong with them
        }
        const std::string& unit = table_.headings()[column].unit;
        const auto scale = scale_of(column);
        auto unit_s = text::unit_factor(unit, "s");
        if (!unit_s && !scale && (bare == BareTime::refused || !unit.empty())) {
            table_.fail(
                0, column,
                "a number needs its unit in the heading, as in \"time (h)\". It then counts "
                "from the run's start. Save dates as text, such as 2013-03-17T06:00Z.");
        }
        RowTimes result{.dated = scale.has_value()};
        const text::TimeScale counted = scale.value_or(text::TimeScale{0, unit_s.value_or(1)});
        for (std::size_t row = 0; row < table_.rows(); ++row) {
            const double time = table_.number(row, column) * unit_s.value_or(counted.unit_s);
            result.seconds.push_back(counted.origin_utc_s + time);
            if (!text::is_in_calendar(result.seconds.back())) {
                table_.fail(row, column,
                            fmt::format("{} is no possible time.", table_.cell(row, column)));
            }
        }
        usage_.use(column, scale ? "the time"
                                 : fmt::format("the time since the run's start, in {}",
                                               unit.empty() ? "s (assumed)" : unit));
        // Day numbers, decimal years and Unix times lie close together, far from zero.
        const auto [first, last] = std::ranges::minmax(result.seconds);
        if (!scale && !unit_s && last - first < first / 10 &&
            (last > first || first != std::floor(first))) {
            result.warning = fmt::format(
                "its times, such as {}, have no unit and are taken as seconds from the run's "
                "start. If they are a spreadsheet's dates or other day numbers, save them as text, "
                "such as 2013-03-17T06:00Z.",
                table_.cell(0, column));
        }
        return result;
    }

    [[nodiscard]] bool all_multiples_of(double step_s) const {
        return std::ranges::all_of(times_,
                                   [&](double time) { return std::fmod(time, step_s) == 0; });
    }

    void use_with_zone(std::size_t column) {
        usage_.use(column, "the time");
        has_clock_ = true;
        const auto zone_s = table_.zone_s(column);
        if (zone_s && zone_s_ && *zone_s != *zone_s_) {
            table_.fail_heading(column, "names another time zone than the date does.");
        }
        zone_s_ = zone_s ? zone_s : zone_s_;
    }

    bool add_part(const text::Names& names, double unit_s) {
        const ColumnIndex column = unused(names);
        if (column) {
            add_numbers(*column, unit_s, unit_s == 3600 ? 24 : unit_s == 60 ? 59.999 : 60.999);
        }
        return column.has_value();
    }

    void add_numbers(std::size_t column, double unit_s, double limit) {
        use_with_zone(column);
        for (std::size_t row = 0; row < table_.rows(); ++row) {
            const double value = part(row, column, limit);
            times_[row] += limit < 61 && unit_s == 1 ? text::within_minute(value) : value * unit_s;
        }
    }

    void add_clock(std::size_t column) {
        use_with_zone(column);
        const double zone_s = zone_s_.value_or(0);
        for (std::size_t row = 0; row < table_.rows(); ++row) {
            const std::string_view cell = table_.cell(row, column);
            try {
                times_[row] +=
                    text::parse_utc(fmt::format("1970-01-01T{}", cell.empty() ? "?" : cell),
                                    text::DateOrder::unknown, zone_s) +
                    zone_s;
            } catch (const InputError&) {
                table_.fail(row, column,
                            fmt::format("{} is not a time of day. Write it as 06:30, or give a "
                                        "unit, as in \"time (h)\".",
                                        text::quote(cell)));
            }
        }
    }

    void add_time_of_day() {
        ColumnIndex column = unused(clock_names);
        if (column && text::try_utc(table_.cell(0, *column), text::DateOrder::day_first)) {
            column.reset(); // a second column of dates
        }
        const bool hours = !column || table_.headings()[*column].is({"ut"});
        column = column ? column : unused(hour_names);
        if (!column) {
            return;
        }
        const std::string_view first = table_.cell(0, *column);
        const auto unit_s = text::seconds_per(table_.headings()[*column].unit);
        const bool packed = first.size() >= 4 && std::ranges::all_of(first, text::is_digit);
        if (text::parse_number(first, text::DecimalMark::point_or_comma) &&
            (unit_s || (hours && !packed))) {
            add_numbers(*column, unit_s.value_or(3600), 86400 / unit_s.value_or(3600));
        } else {
            add_clock(*column);
        }
        if (all_multiples_of(3600) &&
            add_part({"minute", "minutes", "min", "mn", "mi", "mm"}, 60)) {
            add_part({"second", "seconds", "sec", "ss", "s"}, 1);
        }
    }

    /// Rows that share a day, beside a column that may tell them apart.
    void refuse_unread_hours() {
        const bool repeats = std::ranges::adjacent_find(times_) != times_.end();
        for (std::size_t i = 0; repeats && i < table_.headings().size(); ++i) {
            const std::string name = text::simplify(table_.headings()[i].name);
            const auto has = [&](const char* word) { return text::contains(name, word); };
            if (!usage_.is_used(i) && (has("hour") || has("minute") || has("time")) &&
                !has("valid") && !has("magnetic") && !has("lifetime")) {
                table_.fail_heading(i, "may be the time of day of rows that share a date. Name it "
                                       "\"time\" or \"hour\", or leave it out.");
            }
        }
    }

    /// As in "# All times are UTC+9", where a line does not just stamp the file with its own time.
    std::optional<double> zone_in_titles() {
        const text::File titles{"", text::lower(table_.titles())};
        for (const text::Line& line : titles.lines()) {
            bool of_times = false;
            for (const std::string_view word : text::words(line.text, "#,;=()[]\"")) {
                const bool offset = (word.starts_with("ut") || word.starts_with("gmt")) &&
                                    word.find_first_of("+-") < 4;
                if (const auto ahead_s =
                        of_times && offset
                            ? text::parse_zone(word.substr(0, word.find_last_not_of('.') + 1))
                            : std::nullopt) {
                    usage_.remark(fmt::format("its times are in the zone {}, as its titles say.",
                                              text::quote(word)));
                    return ahead_s;
                }
                of_times = (of_times || word.starts_with("time") || word.starts_with("zone")) &&
                           !text::is_digit(word[0]);
            }
        }
        return std::nullopt;
    }

    void to_utc() {
        if (!zone_in_cells_ && !zone_s_) {
            zone_s_ = zone_in_titles();
        }
        const ColumnIndex zones = table_.find({"time_zone", "zone", "tz", "utc_offset"});
        for (std::size_t row = 0; row < table_.rows(); ++row) {
            times_[row] -= zone_s_.value_or(0);
            if (zones && !zone_in_cells_ && !zone_s_) {
                const auto ahead_s = text::parse_zone(table_.cell(row, *zones));
                if (!ahead_s) {
                    table_.fail(row, *zones,
                                "a time zone must be UTC, or an offset such as +09:00.");
                }
                times_[row] -= *ahead_s;
            }
        }
        if (zones && !zone_in_cells_ && !zone_s_) {
            usage_.use(*zones, "the time");
        } else if (!zone_in_cells_ && !zone_s_) {
            usage_.remark("times without a zone are taken as UTC.");
        }
    }

    const text::Delimited& table_;
    text::Usage& usage_;
    /// In the zone of the headings, until to_utc().
    std::vector<double> times_;
    std::optional<double> zone_s_;
    bool zone_in_cells_ = false;
    bool has_clock_ = false;
};

} // namespace

const text::Names& time_names() {
    static const text::Names names{
        "time",     "datetime", "date/time", "timestamp",  "time_tag", "utc",
        "date",     "start",    "epoch",     "start_time", "t",        "ut",
        "utc_time", "yyyymmdd", "unix_time", "posix_time", "mjd",      text::unnamed_dates};
    return names;
}

text::Names time_or_year_names() {
    text::Names names = time_names();
    names.emplace_back("day");
    names.insert(names.end(), year_names.begin(), year_names.end());
    return names;
}

RowTimes times_of_rows(const text::Delimited& table, text::Usage& usage, BareTime bare) {
    return TimeReader(table, usage).read(bare);
}

std::vector<double> dates_of_rows(const text::Delimited& table, text::Usage& usage) {
    RowTimes times = times_of_rows(table, usage);
    if (!times.dated) {
        table.file().fail(table.header_line(), "needs dates, such as 2013-03-17T06:00Z.");
    }
    return std::move(times.seconds);
}

double origin_of_run(const Window& window, bool dated, const std::string& name) {
    if (dated && !window.start_utc_s) {
        throw InputError(name + ": has dates, so the run needs time.start.");
    }
    return dated ? window.start_utc_s.value_or(0) : 0;
}

} // namespace beltsim::drivers
