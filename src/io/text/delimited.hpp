#pragma once

#include "io/text/file.hpp"
#include "io/text/fill.hpp"
#include "io/text/heading.hpp"
#include "io/text/usage.hpp"
#include "io/text/utc.hpp"

#include <optional>

namespace beltsim::text {

/// The name of a first column of dates that has no heading, as pandas writes its index.
inline constexpr std::string_view unnamed_dates = "unnamed_dates";

/// A table with named columns, separated by commas, semicolons, tabs, bars or spaces.
/// Title rows above the header, blank rows and rows that start with # are passed over.
class Delimited {
  public:
    /// The header is the first row that has every one of the `required` columns.
    /// Refuses a file without one, without rows, with a row that does not fit, or cut off.
    Delimited(File file, const std::vector<Names>& required);

    /// Whether the constructor would find a header.
    [[nodiscard]] static bool has_header(const File& file, const std::vector<Names>& required);
    /// The headings of that header; none where there is none.
    [[nodiscard]] static std::vector<Heading> header_of(const File& file,
                                                        const std::vector<Names>& required);

    [[nodiscard]] const File& file() const { return file_; }
    [[nodiscard]] const std::vector<Heading>& headings() const { return headings_; }
    [[nodiscard]] int header_line() const { return header_line_; }
    [[nodiscard]] std::size_t rows() const { return lines_.size(); }
    [[nodiscard]] int line(std::size_t row) const { return lines_[row]; }

    [[nodiscard]] const std::vector<int>& lines() const { return lines_; }
    /// The text above the header, and the comments between it and the first row.
    [[nodiscard]] std::string_view titles() const { return titles_; }
    /// A record in which no column is used yet.
    [[nodiscard]] Usage usage() const;

    /// Takes out the rows that are marked, which may be all.
    void remove_rows(const std::vector<bool>& marked);

    /// The column with the earliest of these names that is there. Refuses a repeated heading.
    [[nodiscard]] std::optional<std::size_t> find(const Names& names) const;
    /// The same, for a column that must be there.
    [[nodiscard]] std::size_t column(const Names& names) const;

    /// Trimmed, and without its quotes.
    [[nodiscard]] std::string_view cell(std::size_t row, std::size_t column) const;
    /// A finite number, with the file's decimal mark.
    [[nodiscard]] double number(std::size_t row, std::size_t column) const;
    /// The same, or nothing where the cell means_missing().
    [[nodiscard]] std::optional<double> number_or_missing(std::size_t row,
                                                          std::size_t column) const;
    /// A column's numbers, with NaN for missing ones and for fill values. Those that the titles
    /// declare are added to `fills`.
    [[nodiscard]] std::vector<double> values(std::size_t column, Fills fills) const;
    /// The same, for a column in which a missing value or a fill value is refused.
    [[nodiscard]] std::vector<double> complete_values(std::size_t column, const Fills& fills) const;
    /// A column of dates as UTC seconds.
    /// Any date such as 17/03/2013 settles the order of day and month for all. The headings' units
    /// may give the zone or the layout, as in "time (UTC+9)" and "date (dd/mm/yyyy)"; any other
    /// unit is refused.
    [[nodiscard]] std::vector<double> dates(std::size_t column) const;
    /// The seconds ahead of UTC that the heading of a date or a time names. Refuses a unit that is
    /// neither a zone nor a layout.
    [[nodiscard]] std::optional<double> zone_s(std::size_t column) const;

    /// Throws "FILE: line N: HEADING MESSAGE", for the header's line.
    [[noreturn]] void fail_heading(std::size_t column, std::string_view message) const;
    /// Throws "FILE: line N: HEADING: MESSAGE".
    [[noreturn]] void fail(std::size_t row, std::size_t column, std::string_view message) const;

  private:
    void read_rows(std::size_t offset, char separator);
    void add_units(const std::vector<std::string_view>& units);
    void find_decimal_marks();

    File file_;
    std::vector<Heading> headings_;
    int header_line_ = 0;
    std::vector<int> lines_;
    /// A place in the file's text, or beyond its end in `unescaped_`.
    struct Cell {
        std::uint32_t start;
        std::uint32_t size;
    };
    [[nodiscard]] std::string_view text_of(Cell cell) const;
    void add_cell(std::string_view text);

    std::string titles_;
    std::vector<Cell> cells_;
    /// Cells whose text differs from the file's, because it had doubled quotes.
    std::string unescaped_;
    bool decimal_points_ = false;
    bool decimal_commas_ = false;
};

} // namespace beltsim::text
