#pragma once

#include <cstdint>
#include <filesystem>
#include <span>

namespace beltsim::output {

/// An open file. Every failure is a std::system_error that names it.
class Descriptor {
  public:
    /// `flags` are those of open(2).
    Descriptor(const std::filesystem::path& path, int flags);
    /// The same for a file that is removed when it is closed, unless it has been renamed.
    [[nodiscard]] static Descriptor temporary(const std::filesystem::path& path, int flags);
    Descriptor(Descriptor&& other) noexcept;
    Descriptor& operator=(Descriptor&& other) noexcept;
    ~Descriptor();

    [[nodiscard]] const std::filesystem::path& path() const { return path_; }
    [[nodiscard]] bool is_temporary() const { return is_temporary_; }
    [[nodiscard]] std::uint64_t size() const;
    void read(std::uint64_t offset, std::span<std::byte> bytes) const;
    void write(std::uint64_t offset, std::span<const std::byte> bytes) const;
    void truncate(std::uint64_t size) const;
    /// Waits until the disk has the data.
    void sync() const;
    /// Sets the disk to work on the data, so that a later sync() has less to wait for.
    void start_sync() const;
    /// Waits until the disk has the data, and then the new name.
    void rename(const std::filesystem::path& path);
    /// Takes the mode, group and owner of any file at `path`, as far as this user may give them.
    void take_access_of(const std::filesystem::path& path) const;

    enum class Locking { taken, busy, unsupported };
    /// Takes the file's exclusive lock, which ends with the process.
    [[nodiscard]] Locking try_lock() const;
    void unlock() const;
    /// Whether its path still leads to this file.
    [[nodiscard]] bool is_linked() const;

  private:
    [[noreturn]] void fail(const char* action) const;

    std::filesystem::path path_;
    int number_;
    bool is_temporary_ = false;
};

} // namespace beltsim::output
