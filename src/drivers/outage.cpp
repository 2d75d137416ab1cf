#include "drivers/outage.hpp"

#include "core/error.hpp"
#include "drivers/json_text.hpp"
#include "io/text/strings.hpp"
#include "io/text/utc.hpp"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <fstream>

namespace beltsim::drivers {
namespace {

bool json_has_no_rows(const nlohmann::json& root) {
    const auto is_name = [](const nlohmann::json& value) {
        return value.is_string() && !text::try_utc(text_of(value));
    };
    if (root.is_array()) {
        const auto is_heading = [&](const nlohmann::json& row) {
            return row.empty() || (row.is_array() && std::all_of(row.begin(), row.end(), is_name));
        };
        return root.empty() || (root.size() == 1 && is_heading(root[0]));
    }
    if (root.contains("data")) {
        return root["data"].empty();
    }
    const auto is_array = [](const nlohmann::json& value) { return value.is_array(); };
    const auto has_items = [](const nlohmann::json& v) { return v.is_array() && !v.empty(); };
    return root.empty() || (std::any_of(root.begin(), root.end(), is_array) &&
                            std::none_of(root.begin(), root.end(), has_items));
}

bool text_has_no_rows(const text::File& file) {
    int headings = 0;
    for (const text::Line& line : file.lines()) {
        const std::string_view row = text::trim(line.text);
        if (row.starts_with('#') || row.starts_with(':') || text::words(row, ",;").empty()) {
            continue;
        }
        const bool is_row =
            text::is_digit(row[0]) || std::ranges::count_if(row, text::is_digit) >
                                          std::ranges::count_if(row, text::is_letter);
        if (is_row || ++headings > 1) {
            return false;
        }
    }
    return true;
}

} // namespace

bool has_no_rows(const std::filesystem::path& path) {
    constexpr std::uintmax_t largest_heading = 1 << 16;
    std::error_code absent;
    const std::uintmax_t size = std::filesystem::file_size(path, absent);
    if (absent || size > largest_heading) {
        return false;
    }
    std::string bytes(size, '\0');
    if (!std::ifstream(path, std::ios::binary)
             .read(bytes.data(), static_cast<std::streamsize>(size))) {
        return false;
    }
    try {
        const text::File file = text::decode(path.string(), std::move(bytes));
        return starts_as_json(file) ? json_has_no_rows(parse_json(file)) : text_has_no_rows(file);
    } catch (const InputError&) {
        return false;
    }
}

} // namespace beltsim::drivers
