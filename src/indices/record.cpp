#include "indices/record.hpp"

#include "core/error.hpp"
#include "drivers/json_text.hpp"
#include "indices/formats.hpp"
#include "io/text/number.hpp"
#include "io/text/strings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace beltsim::indices {
namespace {

/// Empty where none was asked for.
std::string requested_kp_format(const IndexOptions& options) {
    const std::vector<std::string>& names = index_formats();
    const auto found = std::ranges::find(names, text::simplify(options.format), text::simplify);
    if (found == names.end() && !options.format.empty()) {
        throw InputError(fmt::format("{}format: {} is not known. It may be {}.", options.key_prefix,
                                     text::quote(options.format), text::list(names, "or")));
    }
    return found == names.end() ? "" : *found;
}

} // namespace

const std::vector<std::string>& index_formats() {
    static const std::vector<std::string> names{"celestrak", "celestrak-csv", "gfz",     "gfz-json",
                                                "wdc",       "omni2",         "omniweb", "daily",
                                                "swpc",      "swpc-text",     "csv"};
    return names;
}

std::string kp_format_of(const text::File& file, const IndexOptions& options) {
    std::string format = requested_kp_format(options);
    if (format.empty() && starts_as_json(file)) {
        return "swpc";
    }
    format = format.empty() ? detect_archive_format(file) : format;
    format = format.empty() ? detect_listing(file) : format;
    return format.empty() ? "csv" : format;
}

double snap_to_thirds(double kp) {
    const double third = std::round(kp * 3) / 3;
    const bool tenth = std::abs(kp - std::round(third * 10) / 10) < 1e-6;
    return tenth || std::abs(kp - third) < 0.007 ? third + 0.0 : kp;
}

std::optional<double> parse_kp(std::string_view text) {
    if (const auto number = text::parse_number(text, text::DecimalMark::point_or_comma)) {
        return std::isfinite(*number) ? std::optional(snap_to_thirds(*number)) : std::nullopt;
    }
    const std::string spelt = text::lower(text::trim(text));
    const std::size_t digits = std::min(spelt.find_first_not_of("0123456789"), spelt.size());
    const double whole = text::parse_number(spelt.substr(0, digits)).value_or(0);
    const std::string_view mark = text::trim(std::string_view(spelt).substr(digits));
    if (digits == 0 || digits > 2) {
        return std::nullopt;
    }
    if (mark == "/3") {
        return whole / 3;
    }
    // M, Z and P are NOAA's minus, zero and plus.
    using Mark = std::pair<std::string_view, int>;
    for (const auto& [spelling, thirds] :
         {Mark{"-", -1}, Mark{"\u2212", -1}, Mark{"\u2013", -1}, Mark{"m", -1}, Mark{"o", 0},
          Mark{"z", 0}, Mark{"+", 1}, Mark{"p", 1}, Mark{"1/3", 1}, Mark{"⅓", 1}, Mark{"2/3", 2},
          Mark{"⅔", 2}}) {
        if (mark == spelling) {
            return (3 * whole + thirds) / 3;
        }
    }
    return std::nullopt;
}

IndexRecord read_kp(const std::filesystem::path& path, const IndexOptions& options) {
    return read_kp(text::read_file(path), options);
}

IndexRecord read_kp(const text::File& file, const IndexOptions& options) {
    std::string format = kp_format_of(file, options);
    const bool json = format == "gfz-json" || format == "swpc";
    KpCollector rows(file.name + (json ? ": item " : ": line "));
    if (json) {
        format = read_kp_json(file, rows);
    } else if (format == "celestrak") {
        read_celestrak(file, rows);
    } else if (format == "gfz") {
        read_gfz(file, rows);
    } else if (format == "omni2") {
        read_omni2(file, rows);
    } else if (format == "wdc") {
        read_wdc(file, rows);
    } else if (format == "daily") {
        read_daily_listing(file, rows);
    } else if (format == "swpc-text") {
        read_swpc_forecast(file, rows);
    } else if (format == "omniweb") {
        const text::File table = omniweb_as_csv(file);
        if (!text::Delimited::has_header(table, {index_names()})) {
            file.fail(0, "lists no Kp among its parameters.");
        }
        read_kp_csv(table, rows);
    } else {
        format = read_kp_csv(file, rows);
    }
    IndexRecord record = std::move(rows).finish(file.name, options);
    record.format = format;
    if (record.notes.empty()) {
        record.notes.push_back(
            fmt::format("{}: used its {}, in the format {}, and ignored the rest.", file.name,
                        record.index, format));
    }
    return record;
}

IndexRecord inline_kp(const std::vector<std::string>& values, std::optional<double> start_utc_s,
                      const IndexOptions& options) {
    const std::string key = options.key_prefix + "values";
    const double length_s = options.interval_s > 0 ? options.interval_s : kp_interval_s;
    KpCollector rows(key + ".");
    rows.set_index(length_s);
    for (std::size_t i = 0; i < values.size(); ++i) {
        rows.add({.start_s = start_utc_s.value_or(0) + static_cast<double>(i) * length_s,
                  .length_s = length_s,
                  .value = values[i],
                  .place = static_cast<int>(i)});
    }
    IndexRecord record = std::move(rows).finish(key, options);
    record.format = "inline";
    record.dated = start_utc_s.has_value();
    return record;
}

} // namespace beltsim::indices
