#include "output/descriptor.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <system_error>
#include <utility>

namespace beltsim::output {

Descriptor::Descriptor(const std::filesystem::path& path, int flags)
    : path_(path), number_(open(path.c_str(), flags | O_CLOEXEC, 0666)) {
    if (number_ < 0) {
        fail("open");
    }
}

Descriptor Descriptor::temporary(const std::filesystem::path& path, int flags) {
    if ((flags & O_TRUNC) != 0) {
        unlink(path.c_str()); // A killed run may have left one that cannot be written.
    }
    Descriptor file(path, flags);
    file.is_temporary_ = true;
    return file;
}

Descriptor::Descriptor(Descriptor&& other) noexcept
    : path_(std::move(other.path_)), number_(std::exchange(other.number_, -1)),
      is_temporary_(std::exchange(other.is_temporary_, false)) {}

Descriptor& Descriptor::operator=(Descriptor&& other) noexcept {
    std::swap(path_, other.path_);
    std::swap(number_, other.number_);
    std::swap(is_temporary_, other.is_temporary_);
    return *this;
}

Descriptor::~Descriptor() {
    if (number_ >= 0) {
        close(number_);
    }
    if (is_temporary_) {
        unlink(path_.c_str());
    }
}

void Descriptor::fail(const char* action) const {
    const int cause = errno;
    throw std::system_error(cause, std::generic_category(), path_.string() + ": cannot " + action);
}

std::uint64_t Descriptor::size() const {
    struct stat status {};
    if (fstat(number_, &status) != 0) {
        fail("read");
    }
    return static_cast<std::uint64_t>(status.st_size);
}

void Descriptor::read(std::uint64_t offset, std::span<std::byte> bytes) const {
    while (!bytes.empty()) {
        errno = EIO; // for a file that ends too soon
        const ssize_t done = pread(number_, bytes.data(), bytes.size(), static_cast<off_t>(offset));
        if (done > 0) {
            offset += done;
            bytes = bytes.subspan(done);
        } else if (errno != EINTR) {
            fail("read");
        }
    }
}

void Descriptor::write(std::uint64_t offset, std::span<const std::byte> bytes) const {
    while (!bytes.empty()) {
        const ssize_t done =
            pwrite(number_, bytes.data(), bytes.size(), static_cast<off_t>(offset));
        if (done >= 0) {
            offset += done;
            bytes = bytes.subspan(done);
        } else if (errno != EINTR) {
            fail("write");
        }
    }
}

void Descriptor::truncate(std::uint64_t size) const {
    if (ftruncate(number_, static_cast<off_t>(size)) != 0) {
        fail("write");
    }
}

void Descriptor::sync() const {
    if (fsync(number_) != 0 && errno != EINVAL) {
        fail("write");
    }
}

void Descriptor::start_sync() const {
#ifdef __linux__
    sync_file_range(number_, 0, 0, SYNC_FILE_RANGE_WRITE);
#endif
}

void Descriptor::rename(const std::filesystem::path& path) {
    sync();
    std::filesystem::rename(path_, path);
    path_ = path;
    is_temporary_ = false;
    const std::filesystem::path folder = std::filesystem::absolute(path).parent_path();
    if (access(folder.c_str(), R_OK) == 0) {
        Descriptor(folder, O_RDONLY).sync();
    }
}

void Descriptor::take_access_of(const std::filesystem::path& path) const {
    struct stat other {};
    if (stat(path.c_str(), &other) != 0) {
        if (errno != ENOENT) {
            fail("take the mode of the file that it replaces");
        }
        return;
    }
    mode_t mode = other.st_mode & 0777;
    if (fchown(number_, other.st_uid, other.st_gid) != 0 &&
        fchown(number_, static_cast<uid_t>(-1), other.st_gid) != 0) {
        mode = (mode & 0707) | (mode & 07) << 3; // Another group gets what everyone had.
    }
    fchmod(number_, mode); // Some file systems have no modes.
}

Descriptor::Locking Descriptor::try_lock() const {
    // The kernel's own ENOTSUPP, which Cray's file systems let through.
    constexpr int not_supported = 524;
    if (flock(number_, LOCK_EX | LOCK_NB) == 0) {
        return Locking::taken;
    }
    if (errno == ENOSYS || errno == not_supported || errno == EOPNOTSUPP || errno == ENOLCK) {
        return Locking::unsupported;
    }
    if (errno != EWOULDBLOCK) {
        fail("lock");
    }
    return Locking::busy;
}

void Descriptor::unlock() const { flock(number_, LOCK_UN); }

bool Descriptor::is_linked() const {
    struct stat own {};
    struct stat named {};
    return fstat(number_, &own) == 0 && stat(path_.c_str(), &named) == 0 &&
           own.st_dev == named.st_dev && own.st_ino == named.st_ino;
}

} // namespace beltsim::output
