#include "coefficients/formats/formats.hpp"
#include "coefficients/units.hpp"
#include "core/error.hpp"
#include "io/text/number.hpp"
#include "io/text/strings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace beltsim::coefficients {
namespace {

struct Zone {
    std::size_t angles = 1;
    std::size_t energies = 1;
    std::size_t shells = 1;
    /// Each variable's values stand together, where otherwise each point's do.
    bool block = false;
    int line = 0;

    [[nodiscard]] std::size_t points() const { return angles * energies * shells; }
};

struct Zones {
    Rows rows;
    std::vector<Zone> zones;
};

/// Quoted texts, and the words between them.
std::vector<std::string> record_tokens(std::string_view record) {
    std::vector<std::string> tokens;
    for (bool quoted = false; !record.empty(); quoted = !quoted) {
        const std::string_view piece = record.substr(0, record.find('"'));
        record.remove_prefix(std::min(piece.size() + 1, record.size()));
        if (quoted) {
            tokens.emplace_back(piece);
        } else {
            for (const std::string_view word : text::words(piece, ",;=")) {
                tokens.emplace_back(word);
            }
        }
    }
    return tokens;
}

class TecplotReader {
  public:
    explicit TecplotReader(const text::File& file) : file_(file), lines_(file.lines()) {
        result_.rows.file = file.name;
        std::erase_if(lines_, [](const text::Line& line) {
            return text::trim(line.text).starts_with('#') ||
                   line.text.find_first_not_of(" \t,;") == std::string_view::npos;
        });
    }

    Zones read() {
        while (at_ < lines_.size() && !starts_with("variables")) {
            ++at_;
        }
        if (at_ == lines_.size()) {
            file_.fail(0, "has no line \"VARIABLES = ...\", as Tecplot's files do.");
        }
        const auto names = record_tokens(read_record());
        for (std::size_t i = 1; i < names.size(); ++i) {
            result_.rows.columns.push_back({with_unit_split_off(text::Heading(names[i]))});
        }
        while (at_ < lines_.size() && !starts_with("zone") && !at_numbers()) {
            ++at_;
        }
        if (!starts_with("zone") || names.size() < 2) {
            file_.fail(0,
                       "needs the names of its variables, and then \"ZONE I=..., J=..., K=...\".");
        }
        while (at_ < lines_.size()) {
            read_values(result_.zones.emplace_back(read_zone()));
        }
        text::require_whole_last_line(file_);
        return std::move(result_);
    }

  private:
    [[nodiscard]] bool starts_with(std::string_view keyword) const {
        return at_ < lines_.size() &&
               text::lower(text::trim(lines_[at_].text).substr(0, keyword.size() + 1))
                   .starts_with(keyword) &&
               !text::lower(text::trim(lines_[at_].text)).starts_with("zonetype");
    }

    [[nodiscard]] bool at_numbers() const {
        const auto fields = text::fields_of(lines_[at_].text);
        return !fields.empty() && text::parse_number(fields[0], text::DecimalMark::point_or_comma);
    }

    /// A record may run over several lines.
    std::string read_record() {
        std::string record(lines_[at_++].text);
        while (at_ < lines_.size() && !at_numbers() && !starts_with("zone") &&
               !starts_with("title") && !starts_with("datasetauxdata")) {
            record.append(" ").append(lines_[at_++].text);
        }
        return record;
    }

    Zone read_zone() {
        Zone zone{.line = lines_[at_].number};
        const auto tokens = record_tokens(text::lower(read_record()));
        std::array<double, 3> sizes{0, 1, 1};
        for (std::size_t i = 1; i + 1 < tokens.size(); ++i) {
            const std::string& key = tokens[i];
            if (key == "t") {
                ++i;
            } else if (key == "i" || key == "j" || key == "k") {
                sizes[key[0] - 'i'] = number_in(file_, zone.line, tokens[++i]);
            } else if (key == "f" || key == "datapacking") {
                zone.block = tokens[++i] == "block";
            }
        }
        if (std::ranges::any_of(sizes, [](double n) { return n < 1 || n != std::floor(n); })) {
            file_.fail(zone.line, "a ZONE needs whole, positive sizes: I angles, J energies and K "
                                  "shells.");
        }
        check_size_limit(sizes[0] * sizes[1] * sizes[2],
                         fmt::format("{}: line {}", file_.name, zone.line));
        zone.angles = static_cast<std::size_t>(sizes[0]);
        zone.energies = static_cast<std::size_t>(sizes[1]);
        zone.shells = static_cast<std::size_t>(sizes[2]);
        return zone;
    }

    void read_values(const Zone& zone) {
        Rows& rows = result_.rows;
        const std::size_t width = rows.columns.size();
        const std::size_t expected = width * zone.points();
        std::vector<bool> used;
        used.reserve(width);
        for (const Column& column : rows.columns) {
            used.push_back(is_used(column.heading));
        }
        std::size_t count = 0;
        for (; at_ < lines_.size() && !starts_with("zone"); ++at_) {
            const int line = lines_[at_].number;
            for (const std::string_view field : text::fields_of(lines_[at_].text)) {
                if (count == expected) {
                    file_.fail(line, fmt::format("there are more values than the {} points of the "
                                                 "ZONE on line {} need.",
                                                 zone.points(), zone.line));
                }
                const std::size_t column = zone.block ? count / zone.points() : count % width;
                rows.columns[column].values.push_back(used[column] ? number_in(file_, line, field)
                                                                   : 0);
                if (column == 0) {
                    rows.lines.push_back(line);
                }
                ++count;
            }
        }
        if (count < expected) {
            file_.fail(zone.line,
                       fmt::format("this ZONE needs {} values and has {}. The file seems "
                                   "cut off.",
                                   expected, count));
        }
    }

    const text::File& file_;
    std::vector<text::Line> lines_;
    std::size_t at_ = 0;
    Zones result_;
};

/// Adds the coefficients of another file on the same points.
void add_coefficients(Rows& rows, Rows other, const std::string& name, const ReadOptions& options) {
    const auto same_coordinate = [](const text::Heading& a, const text::Heading& b) {
        return a.is({b.name}) && text::lower(a.unit) == text::lower(b.unit);
    };
    for (Column& column : other.columns) {
        const auto component = component_of(column.heading);
        const auto twin = std::ranges::find_if(rows.columns, [&](const Column& own) {
            return component ? component == component_of(own.heading)
                             : same_coordinate(own.heading, column.heading);
        });
        if (component && twin != rows.columns.end()) {
            throw InputError(fmt::format(
                "{}: holds {} more than once, last in {}. Set {} to a word that only the names of "
                "one wave's files have.",
                name, column.heading.name, other.file, options.key("part")));
        }
        if (column.values.size() != rows.lines.size() ||
            (!component && (twin == rows.columns.end() || twin->values != column.values))) {
            throw InputError(fmt::format("{}: its points differ from those of {}, in {}.",
                                         other.file, rows.file, text::quote(column.heading.label)));
        }
        if (component) {
            rows.columns.push_back(std::move(column));
        }
    }
}

} // namespace

bool is_tecplot(const text::File& file) {
    return text::contains("\n" + squeezed_start(file), "\nvariables=");
}

std::vector<Piece> read_tecplot(const std::vector<text::File>& files, const std::string& name,
                                const ReadOptions& options) {
    Zones all = TecplotReader(files.at(0)).read();
    for (std::size_t i = 1; i < files.size(); ++i) {
        add_coefficients(all.rows, TecplotReader(files[i]).read().rows, name, options);
    }
    std::vector<Piece> pieces;
    std::size_t first = 0;
    double previous_step = 0;
    for (const Zone& zone : all.zones) {
        // Each shell may have its own angles.
        for (std::size_t k = 0; k < zone.shells; ++k, first += zone.energies * zone.angles) {
            pieces.push_back(convert(slice(all.rows, first, zone.energies, zone.angles), options));
            const double l_star = pieces.back().table.l_star[0];
            const double step = k == 0 ? 0 : l_star - pieces[pieces.size() - 2].table.l_star[0];
            if (step * previous_step < 0) {
                files[0].fail(all.rows.lines[first],
                              fmt::format("L is unsorted: {} follows {}.", l_star, l_star - step));
            }
            previous_step = step;
        }
    }
    std::vector<std::string> ignored;
    for (const Column& column : all.rows.columns) {
        if (!is_used(column.heading)) {
            ignored.push_back(column.heading.label);
        }
    }
    pieces.at(0).notes = note_on_ignored(name, ignored);
    return pieces;
}

} // namespace beltsim::coefficients
