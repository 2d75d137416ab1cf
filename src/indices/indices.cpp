// Which format a file has, and which reader takes it.

#include "indices/indices.hpp"

#include "core/error.hpp"
#include "drivers/json_text.hpp"
#include "drivers/tables.hpp"
#include "indices/formats.hpp"
#include "io/text/strings.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>

namespace beltsim::indices {
namespace {

/// A format has one of these three. One that has none is a table as it stands.
struct Format {
    const char* name;
    /// For a table in another layout.
    text::File (*as_table)(const text::File&) = nullptr;
    /// For one that has Kp alone.
    void (*read_kp)(const text::File&, KpCollector&) = nullptr;
    void (*read)(const text::File&, const Request&, Indices&) = nullptr;
};

text::File json_as_table(const text::File& file) { return table_of_json(file, parse_json(file)); }

constexpr std::array known_formats{
    Format{.name = "celestrak", .read_kp = read_celestrak},
    Format{.name = "celestrak-csv"},
    Format{.name = "gfz", .read_kp = read_gfz},
    Format{.name = "gfz-json", .as_table = json_as_table},
    Format{.name = "wdc", .read_kp = read_wdc},
    Format{.name = "kyoto", .read = read_kyoto_hours},
    Format{.name = "omni2", .read = read_omni2},
    Format{.name = "omni-minutes", .as_table = omni_minutes_as_csv},
    Format{.name = "omniweb", .as_table = omniweb_as_csv},
    Format{.name = "daily", .read_kp = read_daily_listing},
    Format{.name = "swpc", .as_table = json_as_table},
    Format{.name = "swpc-text", .read_kp = read_swpc_forecast},
    Format{.name = "swpc-ace", .as_table = ace_as_csv},
    Format{.name = "json-header", .as_table = table_under_json_header},
    Format{.name = "csv"}};

std::string detected_format(const text::File& file) {
    if (starts_as_json(file)) {
        return file.content.find('{') < file.content.find('[') ? "gfz-json" : "swpc";
    }
    if (has_json_header(file)) {
        return "json-header";
    }
    for (const auto detect : {detect_archive_format, detect_wind_format, detect_listing}) {
        if (std::string name = detect(file); !name.empty()) {
            return name;
        }
    }
    return "csv";
}

const Format& format_of(const text::File& file, const IndexOptions& options) {
    const std::string name = options.format.empty() ? detected_format(file) : options.format;
    const auto* found =
        std::ranges::find(known_formats, text::simplify(name),
                          [](const Format& format) { return text::simplify(format.name); });
    if (found == known_formats.end()) {
        throw InputError(fmt::format("{}format: {} is not known. It may be {}.", options.key_prefix,
                                     text::quote(name), text::list(index_formats(), "or")));
    }
    return *found;
}

void read_kp_alone(const text::File& file, void (*read)(const text::File&, KpCollector&),
                   const Request& request, Indices& result) {
    KpCollector rows(file);
    read(file, rows);
    add_kp(std::move(rows), request, result);
    if (const auto kp = result.records.find("kp");
        result.notes.empty() && kp != result.records.end()) {
        result.notes.push_back(
            fmt::format("{}: used its {}, in the format {}, and ignored the rest.", file.name,
                        kp->second.index, result.format));
    }
}

Indices read_requested(const text::File& file, const Request& request) {
    const Format& format = format_of(file, request.options);
    Indices result{file.name, format.name};
    if (format.read != nullptr) {
        format.read(file, request, result);
    } else if (format.read_kp != nullptr) {
        read_kp_alone(file, format.read_kp, request, result);
    } else if (format.as_table != nullptr) {
        read_index_table(format.as_table(file), request, result);
    } else if (has_index_header(file)) {
        read_index_table(file, request, result);
    } else {
        read_kp_alone(file, read_kp_without_header, request, result);
    }
    for (auto& [key, record] : result.records) {
        record.format = result.format;
    }
    return result;
}

/// OMNIWeb names the columns of NAME.lst in NAME.fmt.
text::File file_with_headings(const std::filesystem::path& path) {
    text::File file = text::read_file(path);
    const std::filesystem::path beside = std::filesystem::path(path).replace_extension(".fmt");
    const std::string_view content = text::trim(file.content);
    const std::string_view first_line = content.substr(0, content.find('\n'));
    const bool is_bare = first_line.find_first_not_of(" \t0123456789.+-") == std::string::npos;
    if (std::error_code absent; is_bare && beside != path && exists(beside, absent)) {
        return table_with_headings(file, omniweb_headings(text::read_file(beside)));
    }
    if (is_bare && path.extension() == ".lst" && detected_format(file) == "csv") {
        file.fail(0, fmt::format("does not name its columns. Put OMNIWeb's {} beside it.",
                                 beside.filename().string()));
    }
    return file;
}

} // namespace

const std::vector<std::string>& index_formats() {
    static const std::vector<std::string> names = [] {
        std::vector<std::string> all(known_formats.size());
        std::ranges::transform(known_formats, all.begin(), &Format::name);
        return all;
    }();
    return names;
}

void add_kp(KpCollector&& rows, const Request& request, Indices& result) {
    IndexRecord record = std::move(rows).finish(result.name, request.options,
                                                request.kp_alone ? KpCollector::Empty::refused
                                                                 : KpCollector::Empty::allowed);
    std::ranges::move(std::exchange(record.notes, {}), std::back_inserter(result.notes));
    if (!record.intervals.empty()) {
        result.records["kp"] = std::move(record);
    }
}

Indices read_indices(const text::File& file, const IndexOptions& options) {
    return read_requested(file, {options});
}

Indices read_indices(const std::filesystem::path& path, const IndexOptions& options) {
    return read_indices(file_with_headings(path), options);
}

IndexRecord read_kp(const text::File& file, const IndexOptions& options) {
    Indices all = read_requested(file, {.options = options, .kp_alone = true});
    const auto kp = all.records.find("kp");
    if (kp == all.records.end()) {
        file.fail(0, R"(has no "Kp", "Hp30" or "Hp60". Give other indices under "indices".)");
    }
    kp->second.notes = std::move(all.notes);
    return std::move(kp->second);
}

IndexRecord read_kp(const std::filesystem::path& path, const IndexOptions& options) {
    return read_kp(file_with_headings(path), options);
}

} // namespace beltsim::indices
