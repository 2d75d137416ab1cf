#include "io/text/file.hpp"

#include "core/error.hpp"
#include "core/log.hpp"
#include "io/text/number.hpp"
#include "io/text/strings.hpp"

#include <fmt/core.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <optional>

namespace beltsim::text {
namespace {

using namespace std::string_view_literals;

/// Nothing where `bytes` are not valid in that encoding.
std::optional<std::string> to_utf8(std::string& bytes, const char* encoding) {
    iconv_t opened = iconv_open("UTF-8", encoding);
    if (reinterpret_cast<std::intptr_t>(opened) == -1) {
        throw std::system_error(errno, std::generic_category(),
                                fmt::format("this system cannot decode {}", encoding));
    }
    const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, iconv_close);
    std::string result(3 * bytes.size(), '\0');
    char* in = bytes.data();
    char* out = result.data();
    std::size_t in_left = bytes.size();
    std::size_t out_left = result.size();
    if (iconv(converter.get(), &in, &in_left, &out, &out_left) == static_cast<std::size_t>(-1)) {
        return std::nullopt;
    }
    result.resize(result.size() - out_left);
    return result;
}

/// Known by its byte-order mark, or by the zeros in its first characters.
const char* wide_encoding(std::string_view bytes) {
    std::string zeros;
    for (const char c : bytes.substr(0, 4)) {
        zeros += c == '\0' ? '0' : 'x';
    }
    if (bytes.starts_with("\xFF\xFE\0\0"sv) || zeros == "x000") {
        return "UTF-32LE";
    }
    if (bytes.starts_with("\0\0\xFE\xFF"sv) || zeros == "000x") {
        return "UTF-32BE";
    }
    if (bytes.starts_with("\xFF\xFE") || zeros == "x0x0") {
        return "UTF-16LE";
    }
    if (bytes.starts_with("\xFE\xFF") || zeros == "0x0x") {
        return "UTF-16BE";
    }
    return nullptr;
}

void refuse_binary(const File& file) {
    const std::string_view bytes = file.content;
    if (bytes.starts_with("\x1F\x8B")) {
        file.fail(0, "is compressed with gzip. Unpack it first.");
    }
    if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xD0\xCF\x11\xE0")) {
        file.fail(0, "is a spreadsheet or an archive. Save it as CSV, or unpack it.");
    }
    if (const std::size_t zero = bytes.find('\0'); zero != std::string_view::npos) {
        file.fail(0, fmt::format("is not a text file, or is damaged: byte {} is zero.", zero));
    }
}

/// The offset of the first byte that is no part of a UTF-8 character; the size where all are.
std::size_t first_bad_utf8(std::string& bytes) {
    constexpr std::size_t piece = 1 << 16;
    const auto is_ascii = [](char c) { return (c & 0x80) == 0; };
    for (auto start = std::ranges::find_if_not(bytes, is_ascii); start != bytes.end();) {
        // Pieces that end at a plain character, so that a large file is not copied whole.
        const auto end = std::find_if(start + std::min<std::ptrdiff_t>(piece, bytes.end() - start),
                                      bytes.end(), is_ascii);
        if (std::string part(start, end); !to_utf8(part, "UTF-8")) {
            return static_cast<std::size_t>(start - bytes.begin());
        }
        start = std::find_if_not(end, bytes.end(), is_ascii);
    }
    return bytes.size();
}

void decode_code_page(File& file) {
    auto converted = to_utf8(file.content, "WINDOWS-1252");
    file.content = converted ? std::move(*converted) : to_utf8(file.content, "ISO-8859-1").value();
    const std::string_view all = file.content;
    const auto first = static_cast<std::size_t>(
        std::ranges::find_if(all, [](char c) { return (c & 0x80) != 0; }) - all.begin());
    const std::size_t start = all.find_last_of(" \t\r\n\",;", first) + 1;
    file.warning = fmt::format(
        "{}: is not UTF-8, and is read as Windows-1252. If {} is garbled, "
        "save the file as UTF-8.",
        file.name, quote(all.substr(start, all.find_first_of("\r\n\"", first) - start)));
}

/// Turns \r\r\n, \r\n and \r into \n, in place.
void unify_line_ends(std::string& text) {
    std::size_t kept = std::min(text.find('\r'), text.size());
    for (std::size_t i = kept; i < text.size(); ++i) {
        const std::string_view rest = std::string_view(text).substr(i);
        if (rest[0] != '\r') {
            text[kept++] = rest[0];
        } else if (!rest.starts_with("\r\n") && !rest.starts_with("\r\r\n")) {
            text[kept++] = '\n';
        }
    }
    text.resize(kept);
}

/// How a number is written.
struct Spelling {
    explicit Spelling(std::string_view line) {
        const auto all = words(line, contains(line, ";") || contains(line, "\t") ? ";|" : ",|");
        word = all.empty() ? "" : all.back();
        const std::size_t letter = std::min(word.find_first_of("eEdD"), word.size());
        const std::size_t mark = word.find_first_of(".,");
        decimals = mark < letter ? letter - mark - 1 : 0;
        exponent_digits = std::ranges::count_if(word.substr(letter), is_digit);
        padded = decimals > 0 && word[letter - 1] == '0';
    }
    [[nodiscard]] bool is_number() const {
        return parse_number(word, DecimalMark::point_or_comma).has_value();
    }

    std::string_view word;
    std::size_t decimals;
    std::ptrdiff_t exponent_digits;
    bool padded;
};

/// The last of File::lines().
std::vector<Line> last_lines(const File& file, std::size_t count) {
    std::vector<Line> lines;
    std::string_view rest = file.content;
    for (int number = 1 + static_cast<int>(std::ranges::count(rest, '\n'));
         !rest.empty() && lines.size() < count; --number) {
        const std::size_t start = rest.rfind('\n') + 1;
        if (const std::string_view body = trim(rest.substr(start)); !body.empty()) {
            lines.insert(lines.begin(), {body, number});
        }
        rest = rest.substr(0, std::max<std::size_t>(start, 1) - 1);
    }
    return lines;
}

} // namespace

std::vector<Line> File::lines() const {
    std::vector<Line> result;
    std::string_view rest = content;
    for (int number = 1; !rest.empty(); ++number) {
        const std::size_t end = std::min(rest.find('\n'), rest.size());
        const std::string_view body = trim(rest.substr(0, end));
        if (!body.empty()) {
            result.push_back({{rest.data(), body.data() + body.size()}, number});
        }
        rest.remove_prefix(std::min(end + 1, rest.size()));
    }
    return result;
}

void File::fail(int line, std::string_view message) const {
    const int place = line - added_lines;
    throw InputError(
        line > 0 && place >= (has_items ? 0 : 1)
            ? fmt::format("{}: {} {}: {}", name, has_items ? "item" : "line", place, message)
            : fmt::format("{}: {}", name, message));
}

File decode(std::string name, std::string bytes) {
    File file{std::move(name), std::move(bytes)};
    std::string& content = file.content;
    if (const char* encoding = wide_encoding(content)) {
        auto converted = to_utf8(content, encoding);
        if (!converted) {
            file.fail(0, fmt::format("starts as {} text, but is cut off or damaged.", encoding));
        }
        content = std::move(*converted);
        refuse_binary(file);
    } else {
        refuse_binary(file);
        if (first_bad_utf8(content) < content.size()) {
            decode_code_page(file);
        }
    }
    // Files that were joined have byte-order marks in the middle too.
    content.erase(0, content.starts_with("\uFEFF") ? 3 : 0);
    content = replace_all(std::move(content), "\uFEFF", "");
    if (content.ends_with('\x1A')) { // the end-of-file mark of DOS
        content.pop_back();
    }
    unify_line_ends(content);
    return file;
}

File read_file(const std::filesystem::path& path, std::uintmax_t max_bytes) {
    const File named{path.string(), {}};
    const auto refuse_above_limit = [&](std::uintmax_t size) {
        if (size > max_bytes) {
            named.fail(0, fmt::format("is larger than the limit of {:.4g} MiB for such a file.",
                                      static_cast<double>(max_bytes) / (1 << 20)));
        }
    };
    const auto refuse_unreadable = [&] {
        named.fail(0, "cannot be read: " + std::generic_category().message(errno) + ".");
    };

    std::error_code error;
    if (std::filesystem::is_directory(path, error)) {
        named.fail(0, "is a folder, where a file is needed.");
    }
    std::string bytes;
    if (const std::uintmax_t size = std::filesystem::file_size(path, error); !error) {
        refuse_above_limit(size);
        bytes.reserve(size);
    }
    const std::unique_ptr<std::FILE, int (*)(std::FILE*)> stream(std::fopen(path.c_str(), "rb"),
                                                                 std::fclose);
    if (!stream) {
        refuse_unreadable();
    }
    std::array<char, 1 << 16> block{};
    while (const std::size_t count = std::fread(block.data(), 1, block.size(), stream.get())) {
        refuse_above_limit(bytes.size() + count);
        bytes.append(block.data(), count);
    }
    if (std::ferror(stream.get()) != 0) {
        refuse_unreadable();
    }
    File file = decode(named.name, std::move(bytes));
    if (trim(file.content).empty()) {
        file.fail(0, "is empty.");
    }
    if (!file.warning.empty()) {
        log::warn(file.warning);
    }
    return file;
}

void require_whole_last_line(const File& file) {
    if (file.content.empty() || is_space(file.content.back())) {
        return;
    }
    constexpr std::size_t most_compared = 20;
    constexpr std::size_t least_compared = 3;
    const std::vector<Line> lines = last_lines(file, most_compared + 1);
    std::vector<Spelling> above;
    for (std::size_t i = lines.size(); i-- > 1 && above.size() < most_compared;) {
        const Spelling spelling(lines[i - 1].text);
        if (!spelling.is_number()) {
            break;
        }
        above.push_back(spelling);
    }
    // One number such as 0.1000E-05 shows a fixed format; plainer ones do so only in a row.
    if (above.empty() ||
        (above.size() < least_compared && !(above[0].padded && above[0].exponent_digits > 0))) {
        return;
    }
    const Spelling last(lines.back().text);
    const Spelling& model = above.front();
    const bool uniform = std::ranges::all_of(above, [&](const Spelling& other) {
        return other.decimals == model.decimals && other.exponent_digits == model.exponent_digits;
    });
    // A column of 2.3, 1.7 and 0.3 may well go on with 6; one that has had 2.0 would not.
    const bool fixed =
        uniform && (model.decimals > 1 || std::ranges::any_of(above, &Spelling::padded));
    const bool shorter =
        last.exponent_digits < model.exponent_digits
            ? last.decimals <= model.decimals
            : model.exponent_digits + last.exponent_digits == 0 && last.decimals < model.decimals;
    const bool half_exponent =
        last.exponent_digits == 1 && model.exponent_digits > 1 && last.word.ends_with('0');
    if (std::ranges::any_of(last.word, is_digit) && ((fixed && shorter) || half_exponent)) {
        file.fail(lines.back().number,
                  fmt::format("the file seems cut off: it ends in {}, where the line above has {}. "
                              "If it is whole, end it with a line break.",
                              quote(last.word), quote(model.word)));
    }
}

} // namespace beltsim::text
