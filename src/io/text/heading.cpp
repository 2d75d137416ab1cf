#include "io/text/heading.hpp"

#include "io/text/strings.hpp"

#include <algorithm>

namespace beltsim::text {
namespace {

/// Where the bracket opens that the last character closes.
std::size_t opening_bracket(std::string_view text) {
    int depth = 0;
    for (std::size_t i = text.size(); i-- > 0;) {
        depth += text[i] == ')' || text[i] == ']' ? 1 : 0;
        depth -= text[i] == '(' || text[i] == '[' ? 1 : 0;
        if (depth == 0) {
            return i + 1 == text.size() ? std::string_view::npos : i;
        }
    }
    return std::string_view::npos;
}

/// Whether the last word of a heading is its unit, or its time zone.
bool ends_in_unit(std::string_view name, std::string_view last) {
    const std::string word = lower(last);
    const std::string simple = simplify(name);
    const bool is_time = has_word("t time timein elapsed elapsedtime", simple);
    return mev_per(word) || degrees_per(word) || (is_time && seconds_per(word)) ||
           has_word("nt npa re km", word) ||
           (has_word("utc ut gmt", word.substr(0, word.find_first_of("+-"))) && !simple.empty());
}

} // namespace

std::string simplify(std::string_view name) {
    std::string spelt = replace_all(lower(name), "*", "star");
    if (std::ranges::any_of(spelt, [](char c) { return (c & 0x80) != 0; })) {
        using Change = std::pair<std::string_view, std::string_view>;
        for (const auto& [from, to] : std::initializer_list<Change>{{"α", "a"},
                                                                    {"²", "2"},
                                                                    {"₀", "0"},
                                                                    {"≥", ">"},
                                                                    {"∗", "star"},
                                                                    {"×", "x"},
                                                                    {"\u00A0", ""},
                                                                    {"\u202F", ""},
                                                                    {"\u200B", ""},
                                                                    {"°", ""},
                                                                    {"⟨", ""},
                                                                    {"⟩", ""},
                                                                    {"–", ""},
                                                                    {"−", ""},
                                                                    {"‐", ""},
                                                                    {"“", ""},
                                                                    {"”", ""}}) {
            spelt = replace_all(std::move(spelt), from, to);
        }
    }
    if (contains(spelt, "<") != contains(spelt, ">")) { // <Daa> is an average
        spelt = replace_all(replace_all(std::move(spelt), ">", "gt"), "<", "lt");
    }
    std::erase_if(
        spelt, [](char c) { return !is_letter(c) && !is_digit(c) && c != '/' && (c & 0x80) == 0; });
    return spelt;
}

Heading::Heading(std::string_view text) : label(trim(text)), name(label) {
    const std::string_view whole = label;
    const auto split = [&](std::size_t at, std::size_t end) {
        unit = trim(whole.substr(at + 1, end - at - 1));
        name = trim(whole.substr(0, at));
    };
    const std::size_t bracket = opening_bracket(whole);
    const std::size_t comma = whole.find(',');
    const std::size_t suffix = whole.find_last_of("_ /");
    // CDAWeb has many names for its times, and ends each with their layout.
    if (const std::size_t layout = lower(whole).find("_yyyy-mm-ddthh");
        layout != std::string_view::npos) {
        split(layout, whole.size());
        name = "time";
    } else if (comma != std::string_view::npos && comma < whole.find_first_of("([")) {
        split(comma, whole.size());
    } else if (bracket != std::string_view::npos && bracket > 0) {
        split(bracket, whole.size() - 1);
    } else if (suffix != std::string_view::npos && suffix > 0) {
        if (ends_in_unit(whole.substr(0, suffix), whole.substr(suffix + 1))) {
            split(suffix, whole.size());
            if (name.ends_with(" in") || name.ends_with("_in")) {
                name.resize(name.size() - 3);
            }
        }
    }
}

bool Heading::is(const Names& names) const {
    const std::string simple = simplify(name);
    return std::ranges::any_of(names, [&](auto other) { return simplify(other) == simple; });
}

const Names& l_star_names() {
    static const Names names{"l_star", "L", "L_shell"};
    return names;
}

const Names& energy_names() {
    static const Names names{"energy", "E", "kinetic_energy", "Ek", "Ekin", "epc"};
    return names;
}

const Names& pitch_angle_names() {
    static const Names names{"pitch_angle",
                             "alpha",
                             "alpha0",
                             "alpha_eq",
                             "angle",
                             "PA",
                             "α",
                             "α0",
                             "pitch",
                             "equatorial_pitch_angle",
                             "eq_pitch_angle"};
    return names;
}

} // namespace beltsim::text
