#include "output/journal.hpp"

#include "core/checksum.hpp"
#include "core/error.hpp"

#include <fcntl.h>
#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <charconv>

namespace beltsim::output {
namespace {

/// The file's first line is this and its format.
constexpr std::string_view journal_signature = "beltsim checkpoint ";

/// What stands before each frame's content.
struct FrameHead {
    Journal::Kind kind = Journal::Kind::settings;
    double time_s = 0;
    std::uint64_t bytes = 0;
    /// Of the three members above and the content.
    std::uint64_t checksum = 0;
};
static_assert(sizeof(FrameHead) == 32 && std::endian::native == std::endian::little);

std::uint64_t frame_checksum(FrameHead head, std::span<const std::byte> content) {
    head.checksum = 0;
    return quick_checksum(content, quick_checksum(std::as_bytes(std::span(&head, 1))));
}

} // namespace

/// Leaves the end at zero if the line is not a journal's.
void Journal::read_first_line() {
    std::string line(std::min<std::uint64_t>(file_.size(), 32), '\0');
    file_.read(0, std::as_writable_bytes(std::span(line)));
    const std::size_t end = line.find('\n');
    if (!line.starts_with(journal_signature) || end == std::string::npos) {
        return;
    }
    format_ = 0;
    std::from_chars(line.data() + journal_signature.size(), line.data() + end, format_);
    if (format_ > checkpoint_format) {
        throw InputError(fmt::format("{}: its format {} is newer than the format {} that this "
                                     "release reads. Upgrade beltsim.",
                                     path_.string(), format_, checkpoint_format));
    }
    end_ = format_ < 1 ? 0 : end + 1;
}

Journal Journal::draft(const std::filesystem::path& path, std::string_view settings) {
    Journal journal(path,
                    Descriptor::temporary(path.string() + ".part", O_RDWR | O_CREAT | O_TRUNC));
    journal.file_.take_access_of(path);
    const std::string line = fmt::format("{}{}\n", journal_signature, checkpoint_format);
    journal.file_.write(0, std::as_bytes(std::span(line)));
    journal.end_ = line.size();
    journal.append(Kind::settings, 0, settings);
    return journal;
}

void Journal::publish() {
    if (file_.is_temporary()) {
        file_.rename(path_);
    }
}

Journal Journal::open(const std::filesystem::path& path) {
    Journal journal(path, Descriptor(path, O_RDWR));
    journal.read_first_line();
    if (journal.end_ > 0) {
        journal.scan();
    }
    if (journal.frames_.empty() || journal.frames_.front().kind != Kind::settings) {
        throw InputError(path.string() + ": this is not a checkpoint, or its start is damaged.");
    }
    return journal;
}

void Journal::scan() {
    const std::uint64_t size = file_.size();
    std::vector<std::byte> content;
    while (size - end_ >= sizeof(FrameHead)) {
        FrameHead head;
        file_.read(end_, std::as_writable_bytes(std::span(&head, 1)));
        const std::uint64_t offset = end_ + sizeof head;
        if (head.bytes > size - offset) {
            return;
        }
        content.resize(head.bytes);
        file_.read(offset, content);
        if (frame_checksum(head, content) != head.checksum) {
            is_damaged_ = true;
            return;
        }
        frames_.push_back({head.kind, head.time_s, offset, head.bytes});
        end_ = offset + head.bytes;
    }
}

std::string Journal::text(const Frame& frame, std::size_t most) const {
    std::string content(std::min<std::size_t>(frame.bytes, most), '\0');
    file_.read(frame.offset, std::as_writable_bytes(std::span(content)));
    return content;
}

std::vector<double> Journal::values(const Frame& frame) const {
    std::vector<double> content(frame.bytes / sizeof(double));
    file_.read(frame.offset, std::as_writable_bytes(std::span(content)));
    return content;
}

void Journal::keep(std::size_t count) {
    frames_.resize(count);
    end_ = frames_.back().offset + frames_.back().bytes;
    file_.truncate(end_);
}

void Journal::append(Kind kind, double time_s, std::string_view text) {
    const auto content = std::as_bytes(std::span(text));
    FrameHead head{kind, time_s, content.size()};
    head.checksum = frame_checksum(head, content);
    const std::uint64_t offset = end_ + sizeof head;
    file_.write(end_, std::as_bytes(std::span(&head, 1)));
    file_.write(offset, content);
    if (kind == Kind::state) {
        file_.start_sync();
    }
    frames_.push_back({kind, time_s, offset, content.size()});
    end_ = offset + content.size();
}

std::filesystem::path checkpoint_path(const std::filesystem::path& result) {
    return result.string() + ".checkpoint";
}

} // namespace beltsim::output
