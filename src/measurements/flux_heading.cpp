#include "measurements/flux_heading.hpp"

#include "io/text/number.hpp"
#include "io/text/strings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace beltsim::measurements {
namespace {

using text::has_word;
using text::is_digit;
using text::is_letter;

constexpr std::string_view flux_words = "flux fluxes j jflux measured intensity fedu fedo fesa";
constexpr std::string_view integral_words =
    "gt ge gte geq above over greater int integ integral integrated feiu feio";
constexpr std::string_view error_words =
    "error errors err uncertainty uncert unc sigma std stdev stddev sd";
constexpr std::string_view filler_words =
    "electron electrons elec ele el diff differential directional omni omnidirectional number "
    "particle at of in for and or than equal to mean avg average averaged spin daily hourly obs "
    "observed phase space energy";
/// A number may follow these, as in "GOES 13" and "E1".
constexpr std::string_view numbered_words = "e ch chan channel goes g";
constexpr std::string_view species_words =
    "p h he o hp hplus heplus oplus prot pro proton protons ion ions alphas helium oxygen hydrogen "
    "positron positrons neutron neutrons photon photons gamma xray fpdu fpdo fpsa fpiu fpio fodu "
    "fhedu";
constexpr std::string_view auxiliary_words =
    "valid hours minutes quality flag flags dqf qf status count counts cps rate samples n "
    "background bkg bg noise model modelled modeled simulated predicted forecast fluence dose "
    "ratio "
    "fraction index width lower upper limit min max minimum maximum lt le below under less";
constexpr std::string_view logarithm_words = "log lg ln";

struct Span {
    std::size_t start = 0;
    std::size_t end = 0;
};

/// The end of a number such as 1.5, 1,5, 1p5 or 1.5e3 that starts at `start`.
std::size_t end_of_number(std::string_view text, std::size_t start) {
    const auto digits_from = [&](std::size_t at) {
        return std::min(text.find_first_not_of("0123456789", at), text.size());
    };
    const auto digit_at = [&](std::size_t at) { return at < text.size() && is_digit(text[at]); };
    std::size_t end = digits_from(start);
    if (end < text.size() &&
        (text[end] == '.' || ((text[end] == ',' || text[end] == 'p') && digit_at(end + 1)))) {
        end = digits_from(end + 1);
    }
    if (end < text.size() && text[end] == 'e') {
        const std::size_t first =
            text.substr(end).starts_with("e+") || text.substr(end).starts_with("e-") ? end + 2
                                                                                     : end + 1;
        end = digit_at(first) ? digits_from(first) : end;
    }
    return end;
}

std::string_view letters_at(std::string_view text, std::size_t start) {
    text.remove_prefix(std::min(start, text.size()));
    return {text.begin(), std::ranges::find_if_not(text, is_letter)};
}

/// Takes a heading apart. What it has understood it blanks out, so that the rest shows.
class HeadingParser {
  public:
    HeadingParser(std::string_view label, FluxHeading& result) : result_(result), written_(label) {
        using Change = std::pair<std::string_view, std::string_view>;
        for (const auto& [from, to] :
             {Change{"≥", ">"}, Change{"⩾", ">"}, Change{"≧", ">"}, Change{"＞", ">"},
              Change{"&gt;", ">"}, Change{"≤", "<"}, Change{"\u00A0", " "}, Change{"\u202F", " "},
              Change{"\u2009", " "}, Change{"°", "deg"}, Change{"–", "-"}, Change{"σ", " sigma "},
              Change{"±", " error "}, Change{"e⁻", "e "}}) {
            written_ = text::replace_all(std::move(written_), from, to);
        }
        rest_ = text::lower(written_);
    }

    void parse() {
        result_.energy_mev = take_quantity(text::mev_per);
        result_.names_energy = result_.energy_mev.has_value();
        result_.pitch_angle_deg = take_quantity(text::degrees_per);
        take_unit();
        if (result_.names_energy && (take_quantity(text::mev_per) || !(result_.energy_mev > 0.0))) {
            refuse_energy();
        }
        take_words();
        if (result_.unit && result_.unit->kind == text::FluxUnit::Kind::energy_flux) {
            refuse_energy_flux();
        }
    }

  private:
    void refuse(const std::string& problem) {
        result_.problem = result_.problem.empty() ? problem : result_.problem;
    }
    void refuse_energy() { refuse("does not name one energy, as \"100 keV\" does."); }
    void refuse_energy_flux() {
        result_.problem =
            "is an energy flux. Give the flux of particles, as in cm^-2 s^-1 sr^-1 keV^-1.";
    }

    /// A line break marks the place, so that no unit reaches across it.
    void blank(Span span) {
        rest_.replace(span.start, span.end - span.start, span.end - span.start, '\n');
    }

    /// Whether the digits at `start` are the exponent of a unit, as in "cm-2 keV-1".
    [[nodiscard]] bool is_exponent(std::size_t start) const {
        std::size_t end = start;
        while (end > 0 && text::contains("^-{", rest_.substr(end - 1, 1))) {
            --end;
        }
        std::size_t first = end;
        while (first > 0 && is_letter(rest_[first - 1])) {
            --first;
        }
        const std::string word = rest_.substr(first, end - first);
        return text::contains(rest_.substr(end, start - end), "^") ||
               rest_.substr(0, end).ends_with("**") || has_word("cm m s sec sr ster str", word);
    }

    /// The first number with a unit that `size_of` knows.
    std::optional<double> take_quantity(std::optional<double> (*size_of)(std::string_view)) {
        for (std::size_t start = 0; start < rest_.size(); ++start) {
            const bool point = rest_[start] == '.' && is_digit(rest_[start + 1]) &&
                               (start == 0 || !is_letter(rest_[start - 1]));
            if (!is_digit(rest_[start]) && !point) {
                continue;
            }
            const std::size_t end = end_of_number(rest_, start);
            const std::size_t unit = std::min(rest_.find_first_not_of(" _-([", end), rest_.size());
            const std::string_view word = letters_at(rest_, unit);
            const std::string_view after = std::string_view(rest_).substr(unit + word.size());
            const bool raised =
                after.starts_with('^') || after.starts_with("⁻") || after.starts_with("**") ||
                (after.starts_with("-1") && !(after.size() > 2 && is_digit(after[2])));
            const auto size = size_of(word);
            if (size && !raised && !is_exponent(start)) {
                const double value = number_in({start, end});
                blank({start, unit + word.size() + (after.starts_with('+') ? 1 : 0)});
                result_.integral = result_.integral || rest_[unit + word.size()] == '\n';
                return value * *size;
            }
            start = end - 1;
        }
        return std::nullopt;
    }

    double number_in(Span span) {
        const std::string digits = rest_.substr(span.start, span.end - span.start);
        if (const std::size_t comma = digits.find(',');
            comma != std::string::npos && comma + 4 == digits.size() && digits[0] != '0') {
            refuse(fmt::format("has {}, whose comma may mark decimals or thousands.", digits));
        }
        if (span.start > 1 && is_digit(rest_[span.start - 2]) && rest_[span.start - 1] == '-') {
            refuse_energy();
        }
        const double value = text::parse_number(text::replace_all(digits, "p", "."),
                                                text::DecimalMark::point_or_comma)
                                 .value_or(0);
        return std::isfinite(value) ? value : 0;
    }

    bool try_unit(Span span) {
        const std::string_view unit =
            text::trim(std::string_view(written_).substr(span.start, span.end - span.start));
        result_.unit = text::flux_unit(unit);
        if (result_.unit) {
            result_.unit_text = unit;
            blank(span);
        }
        return result_.unit.has_value();
    }

    /// The longest run of words that is a unit of flux, and ends a bracket or a part of the
    /// heading.
    void take_unit() {
        const auto is_plain = [](char c) { return is_letter(c) || is_digit(c); };
        for (std::size_t start = 0; start < rest_.size(); ++start) {
            if (text::contains(" _-\n", rest_.substr(start, 1)) ||
                (start > 0 && is_plain(rest_[start]) && is_plain(rest_[start - 1]))) {
                continue;
            }
            const bool opens = rest_[start] == '(' || rest_[start] == '[';
            int depth = 0;
            std::size_t end = start;
            std::size_t first_group = 0;
            for (; end < rest_.size() && rest_[end] != '\n' && rest_[end] != ','; ++end) {
                depth += rest_[end] == '(' || rest_[end] == '[' ? 1 : 0;
                depth -= rest_[end] == ')' || rest_[end] == ']' ? 1 : 0;
                if (depth < 0) {
                    break;
                }
                first_group = opens && depth == 0 && first_group == 0 ? end + 1 : first_group;
            }
            if ((first_group + 1 >= end && first_group > 0 &&
                 try_unit({start + 1, first_group - 1})) ||
                try_unit({start, end}) ||
                (first_group > 0 && try_unit({start + 1, first_group - 1}))) {
                return;
            }
        }
    }

    void take_words() {
        std::string previous;
        int depth = 0;
        for (std::size_t at = 0; at < rest_.size();) {
            const char c = rest_[at];
            if (is_letter(c)) {
                const std::string word(letters_at(rest_, at));
                at += word.size();
                take_word(word, previous, depth > 0);
                previous = word;
            } else if (is_digit(c)) {
                at = std::min(rest_.find_first_not_of("0123456789", at), rest_.size());
                if (!has_word(numbered_words, previous)) {
                    result_.names_energy&& rest_.find_first_not_of(" -_to", at) ==
                            rest_.find('\n', at)
                        ? refuse_energy()
                        : refuse_rest();
                }
                previous.clear();
            } else {
                depth += c == '(' || c == '[' ? 1 : c == ')' || c == ']' ? -1 : 0;
                take_sign(c);
                previous = c == ' ' || c == '_' || c == '-' ? previous : "";
                ++at;
            }
        }
    }

    void refuse_rest() {
        refuse("is not one of flux in a known unit: write a differential flux as cm^-2 s^-1 sr^-1 "
               "keV^-1, and an integral one as cm^-2 s^-1 sr^-1.");
    }

    void take_sign(char c) {
        if (c == '>') {
            result_.integral = true;
        } else if (c == '<') {
            result_.other = "a flux below an energy";
        } else if (c == '%') {
            result_.in_percent = true;
        } else if (!text::contains(" \t\n_-,.:;=@/()[]\"'", std::string_view(&c, 1))) {
            refuse_rest();
        }
    }

    void take_word(const std::string& word, const std::string& previous, bool bracketed) {
        if (word == "eflux" || word == "je" || word == "def" ||
            (word == "flux" && previous == "energy")) {
            result_.names_flux = true;
            refuse_energy_flux();
        } else if (has_word(flux_words, word)) {
            result_.names_flux = true;
        } else if (word == "psd" || (word == "density" && previous == "space")) {
            result_.names_flux = result_.names_psd = true;
        } else if (has_word(integral_words, word)) {
            result_.integral = true;
        } else if (has_word(error_words, word)) {
            result_.is_error = true;
        } else if (has_word(species_words, word) || (word == "alpha" && !result_.pitch_angle_deg)) {
            result_.other = "not electrons";
        } else if (has_word(auxiliary_words, word) && !bracketed) {
            result_.other = result_.other.empty() ? "not a measured flux" : result_.other;
        } else if (has_word(logarithm_words, word)) {
            refuse("is a logarithm. Give the flux itself.");
        } else if (has_word(filler_words, word) || has_word(numbered_words, word) ||
                   (result_.pitch_angle_deg && has_word("alpha pa pitch angle", word))) {
            return;
        } else if (bracketed || word == "per" || word == "x" || text::is_unit_word(word) ||
                   has_word("thousand thousands million millions scaled normalised normalized",
                            word)) {
            refuse_rest();
        } else {
            result_.unknown.push_back(word);
        }
    }

    FluxHeading& result_;
    std::string written_;
    std::string rest_;
};

} // namespace

FluxHeading::FluxHeading(std::string_view label) {
    constexpr std::size_t longest = 200;
    HeadingParser(label.substr(0, longest), *this).parse();
    if (label.size() > longest) {
        problem = "is too long for a heading.";
    }
}

} // namespace beltsim::measurements
