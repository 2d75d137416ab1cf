#pragma once

#include "drivers/window.hpp"
#include "io/text/delimited.hpp"

namespace beltsim::drivers {

/// The headings of a column of dates or times.
[[nodiscard]] const text::Names& time_names();

/// Those, and "day" and "year", with which a date in several columns may start.
[[nodiscard]] text::Names time_or_year_names();

struct RowTimes {
    /// UTC where `dated`, and otherwise since the run's start.
    std::vector<double> seconds;
    bool dated = true;
    /// Whether the rows have dates and no time of day.
    bool are_days = false;
    /// Says that numbers which were taken as seconds look like dates; or empty.
    std::string warning;
};

/// What a time that is a number without a unit means.
enum class BareTime { refused, seconds };

/// The time of each row. The day stands in one column, or in `year` with `month` and `day` or with
/// `doy`. The time of day stands with it, in a second column, or in `hour`, `minute` and `second`.
/// Numbers may count from a date, as in "time (s since 2000-01-01)", or from the run's start, as
/// in "time (h)".
[[nodiscard]] RowTimes times_of_rows(const text::Delimited& table, text::Usage& usage,
                                     BareTime bare = BareTime::refused);

/// The same, for a file that must have dates.
[[nodiscard]] std::vector<double> dates_of_rows(const text::Delimited& table, text::Usage& usage);

/// What to subtract from the times of the file `name` to count them from the run's start.
[[nodiscard]] double origin_of_run(const Window& window, bool dated, const std::string& name);

} // namespace beltsim::drivers
