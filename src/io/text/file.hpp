#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

/// The one place that reads text. Everything here reports bad input by throwing InputError.
namespace beltsim::text {

inline constexpr std::uintmax_t max_file_bytes = std::uintmax_t{256} << 20;

struct Line {
    /// Without trailing white space.
    std::string_view text;
    /// Counted from 1.
    int number = 0;
};

/// Decoded text: UTF-8 with "\n" line ends and no byte-order mark.
struct File {
    /// What messages call it.
    std::string name;
    std::string content;
    /// Says that the encoding had to be guessed; empty where it did not.
    std::string warning;
    /// In a table that was made from another layout: how far its rows stand below their places
    /// there, and whether those are items of JSON, counted from 0. Messages name those places.
    int added_lines = 0;
    bool has_items = false;

    /// The lines that are not blank. They point into `content`.
    [[nodiscard]] std::vector<Line> lines() const;

    /// Throws "NAME: line N: MESSAGE", or "NAME: MESSAGE" for line 0.
    [[noreturn]] void fail(int line, std::string_view message) const;
};

/// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark. Anything else is read as
/// Windows-1252, which can only affect titles and comments, with a warning. Refuses binary data.
[[nodiscard]] File decode(std::string name, std::string bytes);

/// Reads and decodes a file or a pipe. Refuses one that is empty or larger than `max_bytes`.
/// Logs its warning.
[[nodiscard]] File read_file(const std::filesystem::path& path,
                             std::uintmax_t max_bytes = max_file_bytes);

/// Refuses a file of numbers that ends without a line break in a number which is shorter than
/// those above it, as 0.36E-0 is below 0.35E-05.
void require_whole_last_line(const File& file);

} // namespace beltsim::text
