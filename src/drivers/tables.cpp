#include "drivers/tables.hpp"

#include "drivers/json_text.hpp"
#include "io/text/number.hpp"
#include "io/text/strings.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>
#include <map>

namespace beltsim::drivers {
namespace {

using Json = nlohmann::json;
using Cells = std::vector<std::string>;

constexpr std::size_t most_json_names = 200;
constexpr std::size_t most_headed_columns = 10000;

/// Writes a table in which each row stands one line below its place in the source.
class TableWriter {
  public:
    enum class Places { lines, items };

    TableWriter(const text::File& source, const Cells& headings, Places places)
        : table_{.name = source.name,
                 .added_lines = places == Places::items ? 2 : 1,
                 .has_items = places == Places::items} {
        append(headings);
    }

    template <class Row> void add(int place, const Row& cells) {
        for (; lines_ + 1 < place + table_.added_lines; ++lines_) {
            table_.content += '\n';
        }
        append(cells);
    }

    [[nodiscard]] text::File finish() && { return std::move(table_); }

  private:
    template <class Row> void append(const Row& cells) {
        for (const std::string_view cell : cells) {
            std::ranges::replace_copy_if(
                cell, std::back_inserter(table_.content),
                [](char c) { return text::is_space(c) || c == '"'; }, ' ');
            table_.content += '\t';
        }
        table_.content += '\n';
        ++lines_;
    }

    text::File table_;
    int lines_ = 0;
};

/// What a header says of one column, or of several side by side.
struct Parameter {
    std::string name;
    std::string unit;
    std::size_t first = 0;
    std::size_t count = 1;
    std::optional<double> fill;
    /// Of its elements, such as "1 MeV", where they are known.
    Cells energies;
};

const Json& member(const Json& object, std::string_view names) {
    static const Json absent;
    for (const std::string_view name : text::words(names)) {
        if (const auto found = object.find(name); found != object.end()) {
            return *found;
        }
    }
    return absent;
}

std::string word_of(const Json& value) {
    const Json& first = value.is_array() && !value.empty() ? value[0] : value;
    return first.is_null() ? "" : text_of(first);
}

std::size_t count_of(const text::File& file, const Json& number) {
    const double value = text::parse_number(text_of(number)).value_or(-1);
    if (!(value >= 0 && value <= most_headed_columns)) {
        file.fail(0, fmt::format("its header has {} as the place or the size of a column.",
                                 text::quote(text_of(number))));
    }
    return static_cast<std::size_t>(value);
}

Cells energies_of(const Json& values, const std::string& unit) {
    Cells energies;
    for (std::size_t i = 0; text::contains(text::lower(unit), "ev") && i < values.size(); ++i) {
        energies.push_back(values.is_array() ? text_of(values[i]) + " " + unit : "");
    }
    return energies;
}

Parameter parameter_of(const text::File& file, std::string name, const Json& about,
                       std::size_t first) {
    Parameter parameter{std::move(name), word_of(member(about, "units UNITS")), first};
    for (const Json& size : member(about, "size DIMENSION")) {
        parameter.count = std::min(parameter.count * count_of(file, size), most_headed_columns);
    }
    parameter.fill = text::parse_number(word_of(member(about, "fill FILL_VALUE FILLVAL")));
    if (parameter.first + parameter.count > most_headed_columns) {
        file.fail(0, fmt::format("has more than {} columns.", most_headed_columns));
    }
    return parameter;
}

std::vector<Parameter> parameters_of(const text::File& file, const Json& header) {
    std::vector<Parameter> all;
    if (const Json& listed = member(header, "parameters columns"); listed.is_array()) {
        for (const Json& about : listed) {
            const bool is_time = word_of(member(about, "type")) == "isotime" && all.empty();
            const Json& name = about.is_object() ? member(about, "name") : about;
            all.push_back(parameter_of(file, is_time ? "time" : word_of(name), about,
                                       all.empty() ? 0 : all.back().first + all.back().count));
            if (const Json& bins = member(about, "bins"); bins.is_array() && bins.size() == 1) {
                all.back().energies =
                    energies_of(member(bins[0], "centers"), word_of(member(bins[0], "units")));
            }
        }
        return all;
    }
    for (auto entry = header.begin(); header.is_object() && entry != header.end(); ++entry) {
        if (const Json& first = member(*entry, "START_COLUMN"); !first.is_null()) {
            all.push_back(parameter_of(file, entry.key(), *entry, count_of(file, first)));
            const Json& axis = member(header, word_of(member(*entry, "DEPEND_1")));
            all.back().energies =
                energies_of(member(axis, "VALUES"), word_of(member(axis, "UNITS")));
        }
    }
    return all;
}

Cells headings_of(const std::vector<Parameter>& parameters) {
    Cells headings;
    for (const Parameter& each : parameters) {
        // What a part of a date is counted in says nothing new, in many spellings.
        const bool has_unit = !text::means_missing(each.unit) &&
                              !text::has_word("datetime year month day hour minute second "
                                              "decimalday",
                                              text::simplify(each.name));
        headings.resize(std::max(headings.size(), each.first + each.count), "unnamed");
        for (std::size_t i = 0; i < each.count; ++i) {
            const std::string unit = has_unit ? " (" + each.unit + ")" : "";
            headings[each.first + i] = each.energies.size() == each.count
                                           ? each.name + " " + each.energies[i] + unit
                                       : each.count > 1 ? fmt::format("{}_{}", each.name, i + 1)
                                                        : each.name + unit;
        }
    }
    return headings;
}

template <class Row> void blank_declared_fills(const std::vector<Parameter>& all, Row& cells) {
    for (const Parameter& each : all) {
        for (std::size_t i = each.first;
             each.fill && i < std::min(each.first + each.count, cells.size()); ++i) {
            const double value = text::parse_number(cells[i]).value_or(NAN);
            if (std::abs(value - *each.fill) <= 1e-6 * std::abs(*each.fill)) {
                cells[i] = "";
            }
        }
    }
}

/// GPS gives the energies of "electron_diff_flux" in each row, as "electron_diff_flux_energy".
void take_energies_from(const std::vector<std::string_view>& cells, std::vector<Parameter>& all) {
    for (Parameter& flux : all) {
        const auto axis = std::ranges::find(all, flux.name + "_energy", &Parameter::name);
        if (!flux.energies.empty() || axis == all.end() || axis->count != flux.count ||
            axis->first + axis->count > cells.size()) {
            continue;
        }
        for (std::size_t i = axis->first; i < axis->first + axis->count; ++i) {
            if (!(text::parse_number(cells[i]) > 0.0)) {
                flux.energies.clear();
                break;
            }
            flux.energies.push_back(fmt::format("{} {}", cells[i], axis->unit));
        }
    }
}

/// The JSON in the first comments, without what follows its last brace; or nothing.
std::string json_header_of(const text::File& file) {
    std::string header;
    int depth = 0;
    bool in_string = false;
    for (std::string_view rest = text::trim(file.content); rest.starts_with('#');) {
        const std::size_t end = std::min(rest.find('\n'), rest.size());
        const std::string_view line = text::trim(rest.substr(1, end - 1));
        rest = text::trim(rest.substr(end));
        for (std::size_t i = 0; (depth > 0 || line.starts_with('{')) && i < line.size(); ++i) {
            header += line[i];
            if (in_string && line[i] == '\\' && i + 1 < line.size()) {
                header += line[++i];
            } else if (line[i] == '"') {
                in_string = !in_string;
            } else if (!in_string && (line[i] == '{' || line[i] == '}')) {
                depth += line[i] == '{' ? 1 : -1;
                if (depth == 0) {
                    return header;
                }
            }
        }
    }
    return header;
}

std::vector<std::string_view> cells_of(std::string_view line) {
    std::vector<std::string_view> cells;
    if (!text::contains(line, ",")) {
        return text::words(line, "\"");
    }
    bool quoted = false;
    for (std::size_t start = 0, i = 0; i <= line.size(); ++i) {
        if (i == line.size() || (line[i] == ',' && !quoted)) {
            cells.push_back(text::trim(line.substr(start, i - start)));
            start = i + 1;
        } else {
            quoted = quoted != (line[i] == '"');
        }
    }
    return cells;
}

void require_width(const text::File& file, int line, std::size_t found, std::size_t needed) {
    if (found != needed) {
        file.fail(line, fmt::format("has {} values, where {} are needed.{}", found, needed,
                                    found < needed ? " Is the file cut off?" : ""));
    }
}

text::File table_of_objects(const text::File& file, const Json& items) {
    Cells headings;
    std::map<std::string, std::size_t> columns;
    for (std::size_t i = 0; i < items.size(); ++i) {
        if (!items[i].is_object()) {
            file.fail(0, fmt::format("item {}: is not an object, as the first is.", i));
        }
        for (auto entry = items[i].begin(); entry != items[i].end(); ++entry) {
            if (columns.try_emplace(text::lower(entry.key()), headings.size()).second) {
                headings.push_back(entry.key());
            }
        }
        if (headings.size() > most_json_names) {
            file.fail(0, fmt::format("has more than {} names.", most_json_names));
        }
    }
    TableWriter table(file, headings, TableWriter::Places::items);
    for (std::size_t i = 0; i < items.size(); ++i) {
        Cells cells(headings.size());
        for (auto entry = items[i].begin(); entry != items[i].end(); ++entry) {
            cells[columns[text::lower(entry.key())]] = text_of(*entry);
        }
        table.add(static_cast<int>(i), cells);
    }
    return std::move(table).finish();
}

text::File table_of_arrays(const text::File& file, const Json& header, const Json& items,
                           std::size_t first) {
    const std::vector<Parameter> parameters = parameters_of(file, header);
    const Cells headings = headings_of(parameters);
    TableWriter table(file, headings, TableWriter::Places::items);
    for (std::size_t i = first; i < items.size(); ++i) {
        Cells cells;
        for (const Json& value : items[i]) {
            for (const Json& element : value) { // a plain value is its own only element
                cells.push_back(text_of(element));
            }
            cells.resize(cells.size() + (value.is_null() ? 1 : 0));
        }
        if (!items[i].is_array() || cells.size() != headings.size()) {
            file.fail(0, fmt::format("item {}: is neither an object nor an array with a value for "
                                     "each name in the first.",
                                     i));
        }
        blank_declared_fills(parameters, cells);
        table.add(static_cast<int>(i), cells);
    }
    return std::move(table).finish();
}

text::File table_of_columns(const text::File& file, const Json& root) {
    Cells headings;
    std::vector<const Json*> columns;
    std::size_t rows = 0;
    for (const Json& value : root) {
        rows = std::max(rows, value.is_array() ? value.size() : 0);
    }
    for (auto entry = root.begin(); entry != root.end(); ++entry) {
        if (!entry->is_array() || entry->empty()) {
            continue;
        }
        if (entry->size() == rows) {
            headings.push_back(entry.key());
            columns.push_back(&*entry);
        } else if (const Json& value = (*entry)[0];
                   value.is_number() || text::try_utc(text_of(value))) {
            file.fail(0, fmt::format("{} has {} values, and another array has {}.",
                                     text::quote(entry.key()), entry->size(), rows));
        }
    }
    TableWriter table(file, headings, TableWriter::Places::items);
    for (std::size_t i = 0; i < rows; ++i) {
        Cells cells;
        std::ranges::transform(columns, std::back_inserter(cells),
                               [&](const Json* column) { return text_of((*column)[i]); });
        table.add(static_cast<int>(i), cells);
    }
    return std::move(table).finish();
}

} // namespace

text::File table_of_json(const text::File& file, const Json& root) {
    const Json& items = root.is_array() ? root : member(root, "data");
    if (!items.is_array()) {
        return table_of_columns(file, root.is_object() ? root : Json::object());
    }
    if (items.empty() || items[0].is_object()) {
        return table_of_objects(file, items);
    }
    if (member(root, "parameters columns").is_array()) {
        return table_of_arrays(file, root, items, 0);
    }
    Json names = Json::array();
    for (const Json& name : items[0]) {
        names.push_back(text_of(name));
    }
    return table_of_arrays(file, Json::object({{"columns", std::move(names)}}), items, 1);
}

bool has_json_header(const text::File& file) {
    const std::string header = json_header_of(file);
    return text::contains(header, "\"START_COLUMN\"") ||
           (text::contains(header, "\"parameters\"") &&
            (text::contains(header, "\"HAPI\"") || text::contains(header, "\"isotime\"")));
}

text::File table_under_json_header(const text::File& file) {
    std::vector<Parameter> parameters =
        parameters_of(file, parse_json({file.name + ": its header", json_header_of(file)}));
    std::vector<text::Line> rows = file.lines();
    std::erase_if(rows, [](const text::Line& line) { return text::trim(line.text)[0] == '#'; });
    constexpr std::size_t most_searched = 1000;
    for (std::size_t i = 0; i < std::min(rows.size(), most_searched); ++i) {
        take_energies_from(cells_of(rows[i].text), parameters);
    }
    text::require_whole_last_line(file);
    const Cells headings = headings_of(parameters);
    TableWriter table(file, headings, TableWriter::Places::lines);
    for (const text::Line& line : rows) {
        std::vector<std::string_view> cells = cells_of(line.text);
        if (cells.empty() ||
            (&line == rows.data() && std::ranges::none_of(cells[0], text::is_digit))) {
            continue; // the names once more
        }
        require_width(file, line.number, cells.size(), headings.size());
        blank_declared_fills(parameters, cells);
        table.add(line.number, cells);
    }
    return std::move(table).finish();
}

text::File table_with_headings(const text::File& file, const Cells& headings) {
    Cells kept = headings;
    std::erase(kept, "");
    text::require_whole_last_line(file);
    TableWriter table(file, kept, TableWriter::Places::lines);
    std::vector<std::string_view> cells;
    for (const text::Line& line : file.lines()) {
        const std::vector<std::string_view> fields = text::fields_of(line.text);
        if (fields.empty() || !text::is_digit(fields[0][0])) {
            continue;
        }
        require_width(file, line.number, fields.size(), headings.size());
        cells.clear();
        for (std::size_t i = 0; i < fields.size(); ++i) {
            if (!headings[i].empty()) {
                cells.push_back(fields[i]);
            }
        }
        table.add(line.number, cells);
    }
    return std::move(table).finish();
}

std::vector<bool> flagged_rows(const text::Delimited& table, text::Usage& usage) {
    std::vector<bool> flagged(table.rows());
    for (std::size_t column = 0; column < table.headings().size(); ++column) {
        const std::string name = text::simplify(table.headings()[column].name);
        const bool marks_good = text::has_word("active isactive valid isvalid good inuse", name);
        const bool marks_bad = text::has_word("inactive bad isbad invalid droppeddata "
                                              "overallquality qualityflag qualflag dqf",
                                              name);
        for (std::size_t row = 0; (marks_good || marks_bad) && row < table.rows(); ++row) {
            const std::string word = text::lower(table.cell(row, column));
            const auto number = text::parse_number(word, text::DecimalMark::point_or_comma);
            const bool is_set = number ? *number > 0 : text::has_word("true t yes y", word);
            const bool is_clear = number ? *number == 0 : text::has_word("false f no n", word);
            flagged[row] = flagged[row] || (marks_good ? is_clear : is_set);
        }
        if (marks_good || marks_bad) {
            usage.use(column, "a flag");
        }
    }
    if (const auto count = std::count(flagged.begin(), flagged.end(), true); count > 0) {
        usage.remark(fmt::format("flags rule out {} of its {} rows.", count, table.rows()));
    }
    return flagged;
}

} // namespace beltsim::drivers
