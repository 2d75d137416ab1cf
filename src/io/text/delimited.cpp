#include "io/text/delimited.hpp"

#include "core/error.hpp"
#include "io/text/number.hpp"
#include "io/text/strings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace beltsim::text {
namespace {

/// A space stands for any run of white space.
constexpr std::string_view separators = "\t;,| ";
constexpr int most_title_lines = 500;
constexpr std::size_t most_title_bytes = 1 << 16;
constexpr std::size_t longest_header = 1 << 16;

/// Splits text into rows of cells, with quotes as in RFC 4180.
class RowReader {
  public:
    RowReader(std::string_view text, char separator) : rest_(text), separator_(separator) {}

    [[nodiscard]] std::string_view rest() const { return rest_; }
    [[nodiscard]] bool quote_is_open() const { return quote_is_open_; }

    void read(std::vector<std::string_view>& cells) {
        cells.clear();
        for (bool more = true; more;) {
            while (!rest_.empty() &&
                   (rest_[0] == ' ' || (rest_[0] == '\t' && separator_ != '\t'))) {
                rest_.remove_prefix(1);
            }
            const std::string_view cell = next_cell();
            if (separator_ != ' ' || !cell.empty()) {
                cells.push_back(cell);
            }
            more = !rest_.empty() && rest_[0] != '\n';
            rest_.remove_prefix(rest_.empty() ? 0 : 1);
        }
    }

  private:
    std::string_view next_cell() {
        std::size_t closing = 0;
        if (rest_.starts_with('"')) {
            closing = rest_.find('"', 1);
            while (closing != std::string_view::npos &&
                   rest_.substr(closing + 1).starts_with('"')) {
                closing = rest_.find('"', closing + 2);
            }
            quote_is_open_ = closing == std::string_view::npos;
            closing = quote_is_open_ ? 0 : closing;
        }
        std::size_t end = closing;
        while (end < rest_.size() && rest_[end] != '\n' && rest_[end] != separator_ &&
               !(separator_ == ' ' && rest_[end] == '\t')) {
            ++end;
        }
        std::string_view cell = trim(rest_.substr(0, end));
        if (closing > 0 && cell.size() == closing + 1) {
            cell = trim(cell.substr(1, closing - 1));
        }
        rest_.remove_prefix(end);
        return cell;
    }

    std::string_view rest_;
    char separator_;
    bool quote_is_open_ = false;
};

void join_with_previous(std::vector<std::string_view>& cells, std::size_t i) {
    cells[i - 1] = {cells[i - 1].data(), cells[i].data() + cells[i].size()};
    cells.erase(cells.begin() + static_cast<std::ptrdiff_t>(i));
}

std::vector<Heading> split_header(std::string_view line, char separator) {
    std::vector<std::string_view> cells;
    RowReader(line, separator).read(cells);
    for (std::size_t i = cells.size(); separator == ' ' && i-- > 1;) {
        if (cells[i].starts_with('(') || cells[i].starts_with('[') || mev_per(cells[i])) {
            join_with_previous(cells, i);
        }
    }
    // IAGA-2002 ends its header with a bar.
    while (!cells.empty() && (cells.back().empty() || cells.back() == "|")) {
        cells.pop_back();
    }
    return {cells.begin(), cells.end()};
}

struct HeaderSearch {
    std::vector<Heading> headings;
    char separator = 0;
    int line = 0;
    /// Where it starts, and where the next line does.
    std::size_t start = 0;
    std::size_t end = 0;
    bool commented = false;
    /// Of the row that came closest.
    std::vector<std::string> missing;

    [[nodiscard]] bool found() const { return line > 0 && missing.empty(); }
};

std::vector<std::string> missing_columns(const std::vector<Heading>& headings,
                                         const std::vector<Names>& required) {
    std::vector<std::string> simple(headings.size());
    std::ranges::transform(headings, simple.begin(), simplify, &Heading::name);
    std::vector<std::string> missing;
    for (const Names& names : required) {
        std::vector<std::string> wanted(names.size());
        std::ranges::transform(names, wanted.begin(), simplify);
        if (std::ranges::find_first_of(simple, wanted) == simple.end()) {
            missing.push_back(quote(names.front()));
        }
    }
    return missing;
}

/// Gives a name to a first column that has none, where the next line starts with a date.
void name_unnamed_dates(std::vector<Heading>& headings, std::string_view below, char separator) {
    const auto is_number = [](const Heading& h) { return parse_number(h.label).has_value(); };
    if (headings.empty() || !has_word(" unnamed0 index", simplify(headings[0].label)) ||
        std::ranges::any_of(headings, is_number)) {
        return;
    }
    std::vector<std::string_view> cells;
    RowReader(trim(below.substr(0, longest_header)), separator).read(cells);
    if (!cells.empty() && !parse_number(cells[0]) && try_utc(cells[0], DateOrder::day_first)) {
        headings[0].name = unnamed_dates;
    }
}

/// Whether a word of a heading's unit describes how dates are written, as yyyy-mm-dd does.
bool is_date_layout(std::string_view word) {
    const bool could_be_zone = word.size() > 1 && std::ranges::all_of(word, is_letter) &&
                               std::ranges::adjacent_find(word) == word.end(); // as MST
    return (word.find_first_not_of("ymdhstzf%-/:._") == std::string_view::npos && !could_be_zone) ||
           has_word("iso iso8601 iso-8601 8601 date time datetime string text mon doy", word) ||
           contains(word, "yyyy");
}

bool is_unit_cell(std::string_view cell) {
    return means_missing(cell) || cell.starts_with('(') || cell.starts_with('[') ||
           unit_factor(cell, cell) || parse_zone(cell) || is_date_layout(lower(cell));
}

/// Whether cells below a header can be nothing but its units.
bool are_plainly_units(const std::vector<std::string_view>& cells) {
    const auto names_column = [](std::string_view cell) {
        return has_word("t time date datetime", lower(cell));
    };
    const auto is_number = [](std::string_view cell) { return cell != "1" && parse_number(cell); };
    return cells.size() > 1 && std::ranges::all_of(cells, is_unit_cell) &&
           std::ranges::none_of(cells, names_column) && std::ranges::none_of(cells, is_number) &&
           !std::ranges::all_of(cells, &std::string_view::empty);
}

bool gives_units(std::string_view line, int number, const HeaderSearch& header) {
    std::vector<std::string_view> cells;
    RowReader(line, header.separator).read(cells);
    return number == header.line + 1 && cells.size() >= header.headings.size() &&
           are_plainly_units(cells);
}

/// Whether a line starts the rows below `header`: it has a value under the first of the required
/// columns, or it gives units. Either may have words such as "UTC" that would pass for a heading.
bool starts_rows(std::string_view line, int number, const HeaderSearch& header,
                 const Names& first) {
    std::vector<std::string_view> cells;
    RowReader(line, header.separator).read(cells);
    for (std::size_t i = 0; i < header.headings.size() && cells.size() >= header.headings.size();
         ++i) {
        const std::string_view cell = cells[i];
        if (header.headings[i].is(first) && !cell.empty() &&
            (is_digit(cell[0]) || parse_number(cell) || try_utc(cell, DateOrder::day_first))) {
            return true;
        }
    }
    return gives_units(line, number, header);
}

/// A title may name the columns too, so the last row that does so before the data is taken.
HeaderSearch search_header(std::string_view content, const std::vector<Names>& required) {
    HeaderSearch best{.missing = missing_columns({}, required)};
    std::size_t start = 0;
    for (int number = 1; start < content.size() && number <= most_title_lines; ++number) {
        const std::size_t end = std::min(content.find('\n', start), content.size() - 1) + 1;
        std::string_view line = content.substr(start, std::min(end - start, longest_header));
        const std::size_t line_start = std::exchange(start, end);
        const bool commented = trim(line).starts_with('#');
        line.remove_prefix(commented ? line.find('#') + 1 : 0);
        if (commented && best.found() && !best.commented) {
            continue;
        }
        if (best.found() && (commented ? gives_units(line, number, best)
                                       : starts_rows(line, number, best, required.at(0)))) {
            break;
        }
        for (const char separator : separators) {
            if (line.find(separator) == std::string_view::npos && separator != ' ') {
                continue;
            }
            auto headings = split_header(line, separator);
            name_unnamed_dates(headings, content.substr(end), separator);
            auto missing = missing_columns(headings, required);
            if (missing.empty() || missing.size() < best.missing.size()) {
                best = {std::move(headings), separator,         number, line_start, end,
                        commented,           std::move(missing)};
                if (best.found()) {
                    break;
                }
            }
        }
    }
    return best;
}

/// Whether the mark in a number such as 1,234 could be one between thousands.
bool could_group_thousands(std::string_view cell, std::size_t mark) {
    const std::size_t first = cell.starts_with('-') || cell.starts_with('+') ? 1 : 0;
    return mark > first && mark - first <= 3 && cell[first] != '0' && cell.size() == mark + 4 &&
           std::ranges::all_of(cell.substr(mark + 1), is_digit);
}

/// A number such as 1,234.5, 1.234.567 or 1 234,5 without the marks between its thousands; empty
/// for any other text.
std::string without_thousands_marks(std::string_view cell) {
    const std::string number =
        replace_all(replace_all(std::string(cell), "\u00A0", " "), "\u202F", " ");
    const std::size_t first = number.find_first_of(",. '");
    if (first == std::string::npos || !could_group_thousands(number.substr(0, first + 4), first)) {
        return "";
    }
    std::string plain = number.substr(0, first);
    std::size_t at = first;
    for (; at + 4 <= number.size() && number[at] == number[first]; at += 4) {
        plain += number.substr(at + 1, 3);
    }
    const bool ends_well = at == number.size() || (number[at] != number[first] &&
                                                   (number[at] == '.' || number[at] == ','));
    return ends_well ? plain + number.substr(at) : "";
}

bool is_bracketed(std::string_view cell) {
    return cell.size() > 1 && (cell.front() == '[' || cell.front() == '(') &&
           (cell.back() == ']' || cell.back() == ')');
}

/// Whether the row below the header holds units, and neither numbers nor dates.
bool is_row_of_units(const std::vector<std::string_view>& cells) {
    const auto is_value = [](std::string_view cell) {
        return cell != "1" && !cell.empty() &&
               (is_digit(cell[0]) || parse_number(cell, DecimalMark::point_or_comma)) &&
               !cell.starts_with("1/") && !flux_unit(cell);
    };
    const auto is_date = [](std::string_view cell) {
        return std::ranges::count(cell, '/') == 2 && cell.size() > 2 && is_digit(cell[2]);
    };
    return std::ranges::none_of(cells, is_value) && std::ranges::none_of(cells, is_date) &&
           std::ranges::any_of(cells, [](std::string_view cell) {
               return cell != "1" && (cell == "-" || !means_missing(cell));
           });
}

/// A spreadsheet's #N/A or #DIV/0! is a value, and starts no comment.
bool is_comment(std::string_view line) {
    if (!trim(line).starts_with('#')) {
        return line.starts_with("```"); // the fence of a table that was pasted from Markdown
    }
    const std::string_view first = trim(line.substr(0, line.find_first_of(",;\t")));
    const bool error_value = first == "#N/A" || (!contains(first, " ") &&
                                                 (first.ends_with('!') || first.ends_with('?')));
    return first.starts_with('#') && !error_value;
}

/// Turns the full-width digits, letters and brackets of East Asian keyboards into ASCII, in place.
/// Those that would become separators or quotes stay.
void narrow_full_width(std::string& text) {
    std::size_t kept = std::min(text.find('\xEF'), text.size());
    for (std::size_t i = kept; i < text.size(); ++i) {
        const auto byte = [&](std::size_t at) { return at < text.size() ? text[at] & 0xFF : 0; };
        const int code = ((byte(i + 1) & 0x3F) << 6 | (byte(i + 2) & 0x3F)) - 0xEE0;
        const bool wide =
            byte(i) == 0xEF && code > '#' && code <= 'z' && code != ',' && code != ';';
        text[kept++] = wide ? static_cast<char>(code) : text[i];
        i += wide ? 2 : 0;
    }
    text.resize(kept);
}

} // namespace

bool Delimited::has_header(const File& file, const std::vector<Names>& required) {
    return !header_of(file, required).empty();
}

std::vector<Heading> Delimited::header_of(const File& file, const std::vector<Names>& required) {
    // Only a file that may have full-width characters is copied.
    std::string narrow = file.content.find('\xEF') == std::string::npos ? "" : file.content;
    narrow_full_width(narrow);
    HeaderSearch header = search_header(narrow.empty() ? file.content : narrow, required);
    return header.found() ? std::move(header.headings) : std::vector<Heading>();
}

Delimited::Delimited(File file, const std::vector<Names>& required) : file_(std::move(file)) {
    narrow_full_width(file_.content);
    HeaderSearch header = search_header(file_.content, required);
    if (!header.found()) {
        file_.fail(
            header.line,
            fmt::format("{} the column{} {}.",
                        header.line > 0 ? "the header lacks" : "has no header row that names",
                        header.missing.size() > 1 ? "s" : "", list(header.missing)));
    }
    headings_ = std::move(header.headings);
    header_line_ = header.line;
    titles_ = file_.content.substr(0, std::min(header.start, most_title_bytes));
    require_whole_last_line(file_);
    read_rows(header.end, header.separator);
    if (lines_.empty()) {
        file_.fail(header_line_, "no rows follow the header.");
    }
    find_decimal_marks();
    decimal_commas_ = decimal_commas_ || (header.separator == ';' && !decimal_points_);
}

void Delimited::read_rows(std::size_t offset, char separator) {
    std::string_view rest = std::string_view(file_.content).substr(offset);
    const std::size_t width = headings_.size();
    std::vector<std::string_view> cells;
    const auto most_rows = static_cast<std::size_t>(std::ranges::count(rest, '\n')) + 1;
    cells_.reserve(std::min(most_rows * width, rest.size() + 1));
    bool first_row = true;
    for (int next = header_line_ + 1; !rest.empty();) {
        const int number = next;
        if (const std::string_view line = rest.substr(0, rest.find('\n')); is_comment(line)) {
            if (first_row && titles_.size() < most_title_bytes) {
                RowReader(trim(line).substr(1, longest_header), separator).read(cells);
                if (number == header_line_ + 1 && cells.size() == width &&
                    are_plainly_units(cells)) {
                    add_units(cells);
                } else {
                    titles_.append(line.substr(0, longest_header)).append("\n");
                }
            }
            rest.remove_prefix(std::min(rest.find('\n'), rest.size() - 1) + 1);
            ++next;
            continue;
        }
        RowReader reader(rest, separator);
        reader.read(cells);
        if (reader.quote_is_open()) {
            file_.fail(number, "a quotation mark is never closed. Is the file cut off?");
        }
        next += static_cast<int>(std::count(rest.data(), reader.rest().data(), '\n'));
        rest = reader.rest();

        const auto is_label = [](std::string_view c, const Heading& h) { return c == h.label; };
        while (cells.size() > width && cells.back().empty()) {
            cells.pop_back();
        }
        if (std::ranges::all_of(cells, &std::string_view::empty) ||
            std::ranges::equal(cells, headings_, is_label)) {
            continue;
        }
        for (std::size_t i = cells.size(); separator == ' ' && cells.size() > width && i-- > 1;) {
            if (contains(cells[i], ":")) { // a date's time of day
                join_with_previous(cells, i);
            }
        }
        if (cells.size() != width) {
            const bool cut = cells.size() < width && trim(rest).empty();
            file_.fail(number,
                       fmt::format("has {} values, where the header on line {} has {}.{}",
                                   cells.size(), header_line_, width,
                                   cut ? " The file seems cut off."
                                   : cells.size() > width && separator == ','
                                       ? " Decimal commas need semicolons between the values."
                                       : ""));
        }
        if (std::exchange(first_row, false) && is_row_of_units(cells)) {
            add_units(cells);
            continue;
        }
        for (const std::string_view cell : cells) {
            add_cell(cell);
        }
        lines_.push_back(number);
    }
}

void Delimited::add_cell(std::string_view text) {
    std::size_t start =
        text.empty() ? 0 : static_cast<std::size_t>(text.data() - file_.content.data());
    std::size_t size = text.size();
    if (contains(text, "\"\"")) {
        start = file_.content.size() + unescaped_.size();
        unescaped_ += replace_all(std::string(text), "\"\"", "\"");
        size = file_.content.size() + unescaped_.size() - start;
    }
    // Decoding at most triples max_file_bytes, so both fit.
    cells_.push_back({static_cast<std::uint32_t>(start), static_cast<std::uint32_t>(size)});
}

std::string_view Delimited::text_of(Cell cell) const {
    const std::size_t size = file_.content.size();
    return {cell.start < size ? &file_.content[cell.start] : &unescaped_[cell.start - size],
            cell.size};
}

void Delimited::add_units(const std::vector<std::string_view>& units) {
    for (std::size_t i = 0; i < units.size(); ++i) {
        const bool wrapped =
            is_bracketed(units[i]) && units[i].find_first_of(")]") + 1 == units[i].size();
        const std::string_view unit = wrapped ? units[i].substr(1, units[i].size() - 2) : units[i];
        Heading& heading = headings_[i];
        const auto ratio = unit_factor(unit, heading.unit);
        if (means_missing(unit) || lower(unit) == lower(heading.unit) || ratio == 1) {
            continue;
        }
        // In "400 keV" the unit is that of the channel's energy, and the row has that of its flux.
        const bool names_energy = !ratio && std::ranges::any_of(heading.label, is_digit) &&
                                  contains(lower(heading.label), "ev");
        if (heading.unit.empty() || names_energy) {
            heading.name = heading.unit.empty() ? heading.name : heading.label;
            heading.label = fmt::format("{} [{}]", heading.label, unit);
            heading.unit = unit;
        } else if (unit_factor(unit, unit) && unit_factor(heading.unit, heading.unit)) {
            fail_heading(
                i, fmt::format("has the unit {} in the row below. Give one unit.", quote(unit)));
        } else {
            heading.unit += fmt::format(" {}", unit);
            heading.label += fmt::format(" [{}]", unit);
        }
    }
}

void Delimited::find_decimal_marks() {
    // Those of numbers such as 1.333, which alone settle nothing.
    bool points = false;
    bool commas = false;
    for (const Cell place : cells_) {
        const std::string_view cell = text_of(place);
        const auto* found = std::ranges::find_if(cell, [](char c) { return c == '.' || c == ','; });
        if (found == cell.end()) {
            continue;
        }
        bool& settled = *found == '.' ? decimal_points_ : decimal_commas_;
        if (!settled && parse_number(cell, DecimalMark::point_or_comma)) {
            (*found == '.' ? points : commas) = true;
            settled = !could_group_thousands(cell, static_cast<std::size_t>(found - cell.begin()));
        }
    }
    decimal_points_ = decimal_points_ || (points && !commas);
}

Usage Delimited::usage() const {
    std::vector<std::string> labels(headings_.size());
    std::ranges::transform(headings_, labels.begin(), &Heading::label);
    Usage usage(file_.name, std::move(labels));
    for (const double fill : declared_fills(titles())) {
        usage.remark(fmt::format("declares the fill value {}.", fill));
    }
    return usage;
}

void Delimited::remove_rows(const std::vector<bool>& marked) {
    const std::size_t width = headings_.size();
    std::size_t kept = 0;
    for (std::size_t row = 0; row < rows(); ++row) {
        for (std::size_t i = 0; !marked[row] && i < width; ++i) {
            cells_[kept * width + i] = cells_[row * width + i];
        }
        lines_[kept] = lines_[row];
        kept += marked[row] ? 0 : 1;
    }
    lines_.resize(kept);
    cells_.resize(kept * width);
}

std::optional<std::size_t> Delimited::find(const Names& names) const {
    for (const std::string_view name : names) {
        std::optional<std::size_t> found;
        for (std::size_t i = 0; i < headings_.size(); ++i) {
            if (headings_[i].is({name})) {
                if (found) {
                    file_.fail(header_line_, fmt::format("the column {} stands twice. Remove one.",
                                                         quote(headings_[i].name)));
                }
                found = i;
            }
        }
        if (found) {
            return found;
        }
    }
    return std::nullopt;
}

std::size_t Delimited::column(const Names& names) const {
    const auto found = find(names);
    if (!found) {
        file_.fail(header_line_,
                   fmt::format("the header lacks the column {}.", quote(names.front())));
    }
    return *found;
}

std::string_view Delimited::cell(std::size_t row, std::size_t column) const {
    return text_of(cells_[row * headings_.size() + column]);
}

std::optional<double> Delimited::number_or_missing(std::size_t row, std::size_t column) const {
    const std::string_view text = cell(row, column);
    const auto value = parse_number(text, DecimalMark::point_or_comma);
    if (const auto grouped =
            value ? std::nullopt
                  : parse_number(without_thousands_marks(text), DecimalMark::point_or_comma)) {
        return grouped;
    }
    if (!value || !std::isfinite(*value)) {
        if (means_missing(text)) {
            return std::nullopt;
        }
        fail(row, column,
             fmt::format("{} is not a {}number.", quote(text), value ? "finite " : ""));
    }
    const std::size_t mark = text.size() - 4;
    if (text.size() > 4 && (text[mark] == '.' || text[mark] == ',') &&
        could_group_thousands(text, mark) &&
        (text[mark] == '.' ? decimal_commas_ : decimal_points_ || !decimal_commas_)) {
        fail(row, column,
             fmt::format("{} may be {} or {:.0f}. Write numbers with one kind of decimal mark, and "
                         "no mark between thousands.",
                         quote(text), *value, *value * 1000));
    }
    return value;
}

double Delimited::number(std::size_t row, std::size_t column) const {
    const auto value = number_or_missing(row, column);
    if (!value) {
        const std::string_view text = cell(row, column);
        fail(row, column,
             text.empty() ? "the value is missing."
                          : fmt::format("{} stands where a number is needed.", quote(text)));
    }
    return *value;
}

std::vector<double> Delimited::values(std::size_t column, Fills fills) const {
    const std::vector<double> declared = declared_fills(titles());
    fills.declared.insert(fills.declared.end(), declared.begin(), declared.end());
    const auto value_of = [&](std::size_t row) {
        return row < rows() ? number_or_missing(row, column).value_or(std::nan("")) : std::nan("");
    };
    std::vector<double> result(rows());
    for (std::size_t row = 0; row < rows(); ++row) {
        const double value = value_of(row);
        const bool fill = std::isnan(value) ||
                          (is_fill(value, fills, cell(row, column)) &&
                           !fits_neighbours(value, value_of(row - 1), value_of(row + 1), fills));
        result[row] = fill ? std::nan("") : value;
    }
    return result;
}

std::vector<double> Delimited::complete_values(std::size_t column, const Fills& fills) const {
    std::vector<double> result = values(column, fills);
    for (std::size_t row = 0; row < rows(); ++row) {
        if (std::isnan(result[row])) {
            fail(row, column,
                 fmt::format("{:.9g} is a fill value. Every point needs a value.",
                             number(row, column)));
        }
    }
    return result;
}

std::optional<double> Delimited::zone_s(std::size_t column) const {
    const std::string unit = lower(headings_[column].unit);
    std::string zone;
    for (const std::string_view word : words(unit, ",")) {
        if ((word == "z" || word == "-" || !is_date_layout(word)) && !seconds_per(word)) {
            zone += word;
        }
    }
    const auto ahead_s = parse_zone(zone);
    if (!zone.empty() && !ahead_s) {
        fail_heading(column,
                     "names a time zone or a unit that is not known. Give UTC, or an offset "
                     "as in \"time (UTC+09:00)\".");
    }
    return ahead_s;
}

std::vector<double> Delimited::dates(std::size_t column) const {
    const double ahead_s = zone_s(column).value_or(0);
    const std::string layout = replace_all(lower(headings_[column].unit), "%", "");
    DateOrder order = layout.starts_with("dd") || layout.starts_with("d/") ? DateOrder::day_first
                      : layout.starts_with("mm") || layout.starts_with("m/")
                          ? DateOrder::month_first
                          : DateOrder::unknown;
    for (std::size_t row = 0; row < rows() && order == DateOrder::unknown; ++row) {
        order = evident_order(cell(row, column));
    }
    std::vector<double> result(rows());
    for (std::size_t row = 0; row < rows(); ++row) {
        try {
            result[row] = parse_utc(cell(row, column), order, ahead_s);
        } catch (const InputError& error) {
            fail(row, column, error.what());
        }
    }
    return result;
}

void Delimited::fail_heading(std::size_t column, std::string_view message) const {
    file_.fail(header_line_, fmt::format("{} {}", quote(headings_[column].label), message));
}

void Delimited::fail(std::size_t row, std::size_t column, std::string_view message) const {
    file_.fail(lines_[row], fmt::format("{}: {}", headings_[column].label, message));
}

} // namespace beltsim::text
