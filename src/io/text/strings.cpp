#include "io/text/strings.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>

namespace beltsim::text {
namespace {

constexpr std::string_view no_break_space = "\xC2\xA0";

constexpr std::array<std::uint8_t, 256> word_bytes = [] {
    std::array<std::uint8_t, 256> table{};
    for (std::size_t byte = 0; byte < table.size(); ++byte) {
        table[byte] = is_space(static_cast<char>(byte)) ? 0 : 1;
    }
    return table;
}();

/// The words of a short line of ASCII, and nothing for another. Archives have millions, and this
/// finds their ends without a branch.
std::optional<std::vector<std::string_view>> plain_words(std::string_view text) {
    constexpr std::size_t longest = 1024;
    if (text.size() >= longest) {
        return std::nullopt;
    }
    std::array<std::uint16_t, longest + 1> edges; // NOLINT(*-member-init): written before read
    std::size_t count = 0;
    unsigned was_word = 0;
    unsigned bits = 0;
    for (std::size_t i = 0; i < text.size(); ++i) {
        const unsigned byte = static_cast<unsigned char>(text[i]);
        const unsigned is_word = word_bytes[byte];
        bits |= byte;
        edges[count] = static_cast<std::uint16_t>(i);
        count += is_word ^ was_word;
        was_word = is_word;
    }
    if (bits > 127) {
        return std::nullopt;
    }
    edges[count] = static_cast<std::uint16_t>(text.size());
    std::vector<std::string_view> result((count + 1) / 2);
    for (std::size_t n = 0; n < result.size(); ++n) {
        result[n] = {text.data() + edges[2 * n], std::size_t{edges[2 * n + 1]} - edges[2 * n]};
    }
    return result;
}

} // namespace

std::string_view trim(std::string_view text) {
    while (!text.empty() && (is_space(text.front()) || text.starts_with(no_break_space))) {
        text.remove_prefix(is_space(text.front()) ? 1 : no_break_space.size());
    }
    while (!text.empty() && (is_space(text.back()) || text.ends_with(no_break_space))) {
        text.remove_suffix(is_space(text.back()) ? 1 : no_break_space.size());
    }
    return text;
}

std::string lower(std::string_view text) {
    std::string result(text);
    for (char& c : result) {
        if (c >= 'A' && c <= 'Z') {
            c = static_cast<char>(c - 'A' + 'a');
        }
    }
    return result;
}

bool contains(std::string_view text, std::string_view part) {
    return text.find(part) != std::string_view::npos;
}

bool has_word(std::string_view words, std::string_view word) {
    while (!words.empty()) {
        const std::string_view first = words.substr(0, words.find(' '));
        if (first == word) {
            return true;
        }
        words.remove_prefix(std::min(first.size() + 1, words.size()));
    }
    return false;
}

std::string replace_all(std::string text, std::string_view from, std::string_view to) {
    std::size_t found = text.find(from);
    if (found == std::string::npos) {
        return text;
    }
    std::string result;
    std::size_t done = 0;
    for (; found != std::string::npos; found = text.find(from, done)) {
        result.append(text, done, found - done).append(to);
        done = found + from.size();
    }
    return result.append(text, done);
}

std::vector<std::string_view> words(std::string_view text, std::string_view also) {
    if (auto plain = also.empty() ? plain_words(text) : std::nullopt) {
        return std::move(*plain);
    }
    std::vector<std::string_view> result;
    std::size_t start = 0;
    const auto end_word = [&](std::size_t end, std::size_t next) {
        if (end > start) {
            result.push_back(text.substr(start, end - start));
        }
        start = next;
    };
    for (std::size_t i = 0; i < text.size(); ++i) {
        if (is_space(text[i]) || (!also.empty() && also.find(text[i]) != std::string_view::npos)) {
            end_word(i, i + 1);
        } else if (text[i] == no_break_space[0] && text.substr(i).starts_with(no_break_space)) {
            end_word(i, i + no_break_space.size());
        }
    }
    end_word(text.size(), 0);
    return result;
}

std::string list(const std::vector<std::string>& items, std::string_view last) {
    std::string result;
    for (std::size_t i = 0; i < items.size(); ++i) {
        if (i > 0) {
            result += i + 1 == items.size() ? " " + std::string(last) + " " : ", ";
        }
        result += items[i];
    }
    return result;
}

std::string quote(std::string_view text) {
    constexpr std::size_t longest = 60;
    std::string result = "\"";
    for (const char c : text) {
        const auto byte = static_cast<unsigned char>(c);
        const bool continues_a_character = (byte & 0xC0) == 0x80;
        if (result.size() > longest && !continues_a_character) {
            result += "...";
            break;
        }
        result += byte < 0x20 || byte == 0x7F ? ' ' : c;
    }
    return result + '"';
}

} // namespace beltsim::text
