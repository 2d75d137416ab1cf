#include "io/json/json.hpp"

#include "core/error.hpp"
#include "io/text/strings.hpp"

#include <fmt/core.h>

#include <charconv>
#include <set>
#include <utility>

namespace beltsim::json {
namespace {

constexpr std::size_t max_depth = 32;

/// Follows the parser, to refuse what it would let pass and to say where it stopped.
class Watcher {
  public:
    explicit Watcher(std::string file) : file_(std::move(file)) {}

    void see(Json::parse_event_t event, const Json& value) {
        using Event = Json::parse_event_t;
        if (event == Event::object_start || event == Event::array_start) {
            if (levels_.size() == max_depth) {
                throw InputError(fmt::format("{}: nested deeper than {}.", file_, max_depth));
            }
            levels_.push_back({.is_list = event == Event::array_start});
        } else if (event == Event::key) {
            levels_.back().key = value.get<std::string>();
            if (!levels_.back().seen.insert(levels_.back().key).second) {
                throw InputError(place() + ": the key is given twice. Remove one.");
            }
        } else {
            if (event != Event::value) {
                levels_.pop_back();
            }
            if (!levels_.empty()) {
                ++levels_.back().index;
            }
        }
    }

    [[nodiscard]] std::string place() const {
        std::string key;
        for (const Level& level : levels_) {
            key += key.empty() ? ": " : ".";
            key += level.is_list ? std::to_string(level.index) : level.key;
        }
        return file_ + key;
    }

  private:
    struct Level {
        bool is_list = false;
        std::size_t index = 0;
        std::string key;
        std::set<std::string> seen;
    };
    std::string file_;
    std::vector<Level> levels_;
};

std::string syntax_cause(std::string_view text, const Json::parse_error& error) {
    const std::size_t at = error.byte == 0 ? 0 : error.byte - 1;
    if (text.find_first_not_of(" \t\r\n") == std::string_view::npos) {
        return "the file is empty";
    }
    if (at >= text.size()) {
        return "the file ends too soon: it is cut off, or a bracket or a quote is not closed";
    }
    const std::string_view before = text.substr(0, at);
    const std::size_t last = before.find_last_not_of(" \t\r\n");
    if ((text[at] == '}' || text[at] == ']') && last != std::string_view::npos &&
        before[last] == ',') {
        return fmt::format("a comma stands before the closing {}. Remove it", text[at]);
    }
    if (text[at] == '\'' || text.substr(at).starts_with("“")) {
        return "strings and keys need straight double quotes";
    }
    if (text.substr(at).starts_with("NaN") || text.substr(at).starts_with("Infinity")) {
        return "NaN and Infinity are not allowed. Give a finite number";
    }
    const std::string_view message = error.what();
    if (message.find("ill-formed UTF-8") != std::string_view::npos) {
        return "the text is not in UTF-8. Save the file in that encoding";
    }
    const std::size_t from = message.find(": ") + 2;
    const std::size_t to = message.find("; last read");
    const std::size_t line = before.rfind('\n') + 1;
    return fmt::format("{}, in {}", message.substr(from, to - from),
                       text::quote(text::trim(text.substr(line, text.find('\n', at) - line))));
}

/// The position in a list that a part of a dotted path names; one past the end appends.
std::size_t list_index(const Json& list, const std::string& part, const std::string& assignment) {
    std::size_t index = 0;
    const char* end = part.data() + part.size();
    const auto parsed = std::from_chars(part.data(), end, index);
    if (parsed.ec != std::errc() || parsed.ptr != end || index > list.size()) {
        throw InputError(fmt::format("--set {}: \"{}\" is no place in a list of {}. Count from 0.",
                                     assignment, part, list.size()));
    }
    return index;
}

} // namespace

Json parse_json(std::string_view text, const std::string& file) {
    Watcher watcher(file);
    const auto callback = [&](int, Json::parse_event_t event, Json& value) {
        watcher.see(event, value);
        return true;
    };
    try {
        return Json::parse(text, callback, true, true);
    } catch (const Json::parse_error& error) {
        const std::string_view before = text.substr(0, error.byte == 0 ? 0 : error.byte - 1);
        throw InputError(fmt::format("{}: line {}: {}.", file,
                                     1 + std::count(before.begin(), before.end(), '\n'),
                                     syntax_cause(text, error)));
    } catch (const Json::out_of_range&) {
        throw InputError(watcher.place() + ": the number is too large. The limit is 1e308.");
    }
}

std::string to_text(const Json& value, int indent) {
    return value.dump(indent, ' ', false, Json::error_handler_t::replace);
}

Override apply_override(Json& root, const std::string& assignment) {
    const std::size_t equals = assignment.find('=');
    const std::string key = assignment.substr(0, equals);
    if (equals == std::string::npos || ("." + key + ".").find("..") != std::string::npos ||
        std::cmp_greater_equal(std::ranges::count(key, '.'), max_depth)) {
        throw InputError("--set " + assignment +
                         ": expected KEY=VALUE, such as grid.energy.cells=160.");
    }
    const std::string text = assignment.substr(equals + 1);
    const bool is_json = Json::accept(text) || text.starts_with('{') || text.starts_with('[');
    Json value = is_json ? parse_json(text, "--set " + key) : Json(text);

    Json* at = &root;
    for (std::size_t from = 0;;) {
        const std::size_t dot = key.find('.', from);
        const std::string part = key.substr(from, dot - from);
        const bool removes = value.is_null() && dot == std::string::npos;
        if (!at->is_structured()) {
            if (value.is_null()) {
                break;
            }
            *at = part == "0" ? Json::array() : Json::object();
        }
        if (at->is_array()) {
            const std::size_t index = list_index(*at, part, assignment);
            if (value.is_null() && index == at->size()) {
                break;
            }
            if (removes) {
                at->erase(index);
                break;
            }
            at = &(*at)[index];
        } else if (removes || (value.is_null() && !at->contains(part))) {
            at->erase(part);
            break;
        } else {
            at = &(*at)[part];
        }
        if (dot == std::string::npos) {
            *at = std::move(value);
            break;
        }
        from = dot + 1;
    }
    return {key, text};
}

} // namespace beltsim::json
