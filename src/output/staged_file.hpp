#pragma once

#include "output/descriptor.hpp"

#include <array>
#include <exception>
#include <functional>
#include <map>
#include <string>

namespace beltsim::output {

/// Keeps a patch where it outlasts a crash. An empty one says that the last is no longer needed.
using PatchLog = std::function<void(const std::string&)>;

/// A file that others see change only at commit(), at a cost that does not grow with its size.
///
/// What is written past the committed end goes to the disk at once, since nothing points there yet.
/// What is written before it waits in memory, and commit() logs it as a patch before applying it.
/// A file that is small, or that a reader has open, is replaced by a patched copy instead.
class StagedFile {
  public:
    /// The temporary name beside `path`.
    [[nodiscard]] static std::filesystem::path draft_path(const std::filesystem::path& path);
    /// Takes the file at draft_path(), which the first commit moves to `path`. Unless it
    /// `may_be_patched`, every later commit replaces it whole too.
    [[nodiscard]] static StagedFile from_draft(const std::filesystem::path& path,
                                               bool may_be_patched);
    [[nodiscard]] static StagedFile open(const std::filesystem::path& path);
    /// Ends a commit that was cut off. It leaves alone a file that the patch was not made for.
    static void mend(const std::filesystem::path& path, const std::string& patch);

    [[nodiscard]] const std::filesystem::path& path() const { return path_; }
    [[nodiscard]] std::uint64_t size() const { return size_; }

    /// Gives zeros beyond the end. HDF5 hides why a read failed, so check() throws that again.
    void read(std::uint64_t offset, std::span<std::byte> bytes) const;
    /// HDF5 does not survive a failed write, so this holds what the disk refuses, and leaves the
    /// error to check() and commit().
    void write(std::uint64_t offset, std::span<const std::byte> bytes);
    void resize(std::uint64_t size) { size_ = size; }
    void check() const;

    /// Returns once the disk has it all.
    void commit(const PatchLog& log);
    /// Gives back the space of what was not committed, and lets no later write reach the disk.
    void abandon() noexcept;

  private:
    static constexpr std::size_t page_bytes = 4096;
    using Page = std::array<std::byte, page_bytes>;
    struct Patch;

    StagedFile(std::filesystem::path path, Descriptor file);
    /// Leaves its error to check().
    void read_disk(std::uint64_t offset, std::span<std::byte> bytes) const;
    void hold(std::uint64_t offset, std::span<const std::byte> bytes);
    [[nodiscard]] Patch patch() const;
    [[nodiscard]] bool try_in_place(const Patch& patch) const;
    void become_copy();
    void replace(const Patch& patch);
    void start_afresh();

    std::filesystem::path path_;
    Descriptor file_;
    /// Whether the file may be written, or must be copied first.
    bool is_own_ = true;
    bool may_be_patched_ = true;
    std::uint64_t size_ = 0;
    /// What the file must keep: the committed bytes, and those that a logged patch builds on.
    std::uint64_t needed_ = 0;
    /// Writes below this offset are held.
    std::uint64_t guarded_ = 0;
    std::uint64_t unsynced_bytes_ = 0;
    std::uint64_t batches_ = 0;
    /// By their offsets.
    std::map<std::uint64_t, Page> held_;
    std::exception_ptr write_failure_;
    mutable std::exception_ptr read_failure_;
};

} // namespace beltsim::output
