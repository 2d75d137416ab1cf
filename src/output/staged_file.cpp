#include "output/staged_file.hpp"

#include "output/bytes.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <limits>
#include <vector>

namespace beltsim::output {
namespace {

/// Up to this size a copy costs about as much as the log of a patch.
constexpr std::uint64_t largest_copied_bytes = 2 << 20;
constexpr std::uint64_t most_unsynced_bytes = 4 << 20;
/// A disk's own cache can hold far more, and the last commit would have to wait for all of it.
constexpr std::uint64_t batches_to_a_flush = 4;

} // namespace

struct StagedFile::Patch {
    struct Piece {
        std::uint64_t offset = 0;
        std::vector<std::byte> before;
        std::vector<std::byte> after;
    };
    std::uint64_t size = 0;
    std::vector<Piece> pieces;

    [[nodiscard]] std::string encode() const {
        Packer packer;
        packer.value(size);
        for (const Piece& piece : pieces) {
            packer.value(piece.offset);
            packer.list(piece.before);
            packer.list(piece.after);
        }
        return packer.bytes();
    }

    [[nodiscard]] static Patch decode(const std::string& bytes) {
        Patch patch;
        Unpacker unpacker(bytes);
        unpacker.value(patch.size);
        while (!unpacker.empty()) {
            Piece& piece = patch.pieces.emplace_back();
            unpacker.value(piece.offset);
            unpacker.list(piece.before);
            unpacker.list(piece.after);
        }
        return patch;
    }

    /// Whether each byte of the file is either what it was or what it is to be.
    [[nodiscard]] bool fits(const Descriptor& file) const {
        const auto piece_fits = [&](const Piece& piece) {
            std::vector<std::byte> now(piece.after.size());
            if (piece.before.size() != now.size() || piece.offset > size ||
                now.size() > size - piece.offset) {
                return false;
            }
            file.read(piece.offset, now);
            for (std::size_t i = 0; i < now.size(); ++i) {
                if (now[i] != piece.before[i] && now[i] != piece.after[i]) {
                    return false;
                }
            }
            return true;
        };
        return file.size() >= size && std::ranges::all_of(pieces, piece_fits);
    }

    void apply(const Descriptor& file) const {
        for (const Piece& piece : pieces) {
            file.write(piece.offset, piece.after);
        }
        file.truncate(size);
    }
};

StagedFile::StagedFile(std::filesystem::path path, Descriptor file)
    : path_(std::move(path)), file_(std::move(file)), size_(file_.size()) {
    start_afresh();
}

std::filesystem::path StagedFile::draft_path(const std::filesystem::path& path) {
    return path.parent_path() / ("." + path.filename().string() + ".part");
}

StagedFile StagedFile::from_draft(const std::filesystem::path& path, bool may_be_patched) {
    StagedFile staged(path, Descriptor::temporary(draft_path(path), O_RDWR));
    staged.file_.take_access_of(path);
    staged.may_be_patched_ = may_be_patched;
    return staged;
}

StagedFile StagedFile::open(const std::filesystem::path& path) {
    // A second name of the file, as in a backup made of links, must keep its content.
    const bool is_own =
        access(path.c_str(), W_OK) == 0 && std::filesystem::hard_link_count(path) == 1;
    StagedFile staged(path, Descriptor(path, is_own ? O_RDWR : O_RDONLY));
    staged.is_own_ = is_own;
    return staged;
}

void StagedFile::mend(const std::filesystem::path& path, const std::string& bytes) {
    const Patch patch = Patch::decode(bytes);
    if (!std::filesystem::is_regular_file(path)) {
        return;
    }
    StagedFile staged = open(path);
    if (patch.fits(staged.file_) && !staged.try_in_place(patch)) {
        staged.replace(patch);
    }
}

void StagedFile::start_afresh() {
    held_.clear();
    needed_ = size_;
    guarded_ = file_.is_temporary() ? 0 : (size_ + page_bytes - 1) / page_bytes * page_bytes;
}

void StagedFile::read_disk(std::uint64_t offset, std::span<std::byte> bytes) const {
    try {
        const std::uint64_t end = file_.size();
        const std::size_t stored =
            std::min<std::uint64_t>(bytes.size(), end - std::min(end, offset));
        file_.read(offset, bytes.first(stored));
        std::ranges::fill(bytes.subspan(stored), std::byte{});
    } catch (const std::system_error&) {
        read_failure_ = std::current_exception();
    }
}

void StagedFile::read(std::uint64_t offset, std::span<std::byte> bytes) const {
    read_disk(offset, bytes);
    if (read_failure_) {
        std::rethrow_exception(read_failure_);
    }
    const std::uint64_t end = offset + bytes.size();
    for (auto page = held_.lower_bound(offset - offset % page_bytes);
         page != held_.end() && page->first < end; ++page) {
        const std::uint64_t from = std::max(offset, page->first);
        std::copy_n(&page->second[from - page->first],
                    std::min(end, page->first + page_bytes) - from, &bytes[from - offset]);
    }
}

void StagedFile::hold(std::uint64_t offset, std::span<const std::byte> bytes) {
    while (!bytes.empty()) {
        const std::size_t within = offset % page_bytes;
        const auto [page, is_new] = held_.try_emplace(offset - within);
        if (is_new) {
            read_disk(page->first, page->second);
        }
        const std::size_t count = std::min(bytes.size(), page_bytes - within);
        std::copy_n(bytes.begin(), count, &page->second[within]);
        offset += count;
        bytes = bytes.subspan(count);
    }
}

void StagedFile::write(std::uint64_t offset, std::span<const std::byte> bytes) {
    size_ = std::max(size_, offset + bytes.size());
    const std::size_t held =
        std::min<std::uint64_t>(bytes.size(), guarded_ - std::min(guarded_, offset));
    hold(offset, bytes.first(held));
    if (held == bytes.size()) {
        return;
    }
    try {
        if (!is_own_) {
            become_copy();
        }
        file_.write(offset + held, bytes.subspan(held));
        unsynced_bytes_ += bytes.size();
        if (unsynced_bytes_ > most_unsynced_bytes) {
            if (++batches_ % batches_to_a_flush == 0) {
                file_.sync();
            } else {
                file_.start_sync();
            }
            unsynced_bytes_ = 0;
        }
    } catch (const std::system_error&) {
        write_failure_ = std::current_exception();
        guarded_ = std::numeric_limits<std::uint64_t>::max();
        hold(offset, bytes);
    }
}

void StagedFile::check() const {
    if (write_failure_ || read_failure_) {
        std::rethrow_exception(write_failure_ ? write_failure_ : read_failure_);
    }
}

StagedFile::Patch StagedFile::patch() const {
    Patch patch{size_};
    Page before{};
    for (const auto& [offset, after] : held_) {
        read_disk(offset, before);
        std::size_t first = 0;
        std::size_t end = std::min<std::uint64_t>(page_bytes, size_ - std::min(size_, offset));
        while (first < end && before[first] == after[first]) {
            ++first;
        }
        while (first < end && before[end - 1] == after[end - 1]) {
            --end;
        }
        if (first < end) {
            patch.pieces.push_back({offset + first,
                                    {before.data() + first, before.data() + end},
                                    {after.data() + first, after.data() + end}});
        }
    }
    return patch;
}

/// HDF5 holds a shared lock on a file for as long as it has it open.
bool StagedFile::try_in_place(const Patch& patch) const {
    if (!is_own_ || !file_.is_linked() || file_.try_lock() == Descriptor::Locking::busy) {
        return false;
    }
    patch.apply(file_);
    file_.unlock();
    file_.sync();
    return true;
}

void StagedFile::become_copy() {
    Descriptor copy = Descriptor::temporary(draft_path(path_), O_RDWR | O_CREAT | O_TRUNC);
    copy.take_access_of(path_);
    std::vector<std::byte> block(1 << 18);
    const std::uint64_t end = file_.size();
    for (std::uint64_t offset = 0; offset < end; offset += block.size()) {
        block.resize(std::min<std::uint64_t>(block.size(), end - offset));
        file_.read(offset, block);
        copy.write(offset, block);
    }
    file_ = std::move(copy);
    is_own_ = true;
}

void StagedFile::replace(const Patch& patch) {
    if (!file_.is_temporary()) {
        become_copy();
    }
    patch.apply(file_);
    file_.rename(path_);
}

void StagedFile::commit(const PatchLog& log) {
    const Patch changes = patch();
    check();
    if (file_.is_temporary() || !is_own_ || !may_be_patched_ || size_ <= largest_copied_bytes) {
        replace(changes);
    } else {
        needed_ = std::max(size_, file_.size());
        file_.truncate(needed_);
        file_.sync();
        log(changes.encode());
        if (!try_in_place(changes)) {
            replace(changes);
        }
        log("");
    }
    start_afresh();
}

void StagedFile::abandon() noexcept {
    guarded_ = std::numeric_limits<std::uint64_t>::max();
    if (std::error_code ignored; write_failure_ && is_own_ && file_.is_linked()) {
        std::filesystem::resize_file(file_.path(), needed_, ignored);
    }
}

} // namespace beltsim::output
