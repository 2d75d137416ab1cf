/* Preloaded into the program, to make a chosen read or change of a file fail, or take flock away.
 *
 * DIE_AT=N: SIGKILL at the Nth change. If that is a write, half of it is done first.
 * FAIL_AT=N: that change and all later writes fail with ENOSPC instead.
 * READ_FAILS_AT=N: the Nth open, stat or read of a file named run.nc* fails with EIO, and says so.
 * FLOCK_ERRNO=N: flock and the locks of fcntl fail with that error.
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&(name)))dlsym(RTLD_NEXT, #name))

static atomic_int changes;
static atomic_int reads;

static int setting(const char* name) {
    const char* text = getenv(name);
    return text == NULL ? 0 : atoi(text);
}

static void count_change(void) {
    if (++changes == setting("DIE_AT")) {
        raise(SIGKILL);
    }
}

ssize_t pwrite(int file, const void* bytes, size_t size, off_t offset) {
    if (changes + 1 == setting("DIE_AT")) {
        REAL(pwrite)(file, bytes, size / 2, offset);
    }
    count_change();
    if (setting("FAIL_AT") > 0 && changes >= setting("FAIL_AT")) {
        errno = ENOSPC;
        return -1;
    }
    return REAL(pwrite)(file, bytes, size, offset);
}

int ftruncate(int file, off_t size) {
    count_change();
    return REAL(ftruncate)(file, size);
}

int rename(const char* from, const char* to) {
    count_change();
    return REAL(rename)(from, to);
}

int fsync(int file) {
    count_change();
    return REAL(fsync)(file);
}

static int path_fails(const char* path) {
    if (strstr(path, "run.nc") == NULL || ++reads != setting("READ_FAILS_AT")) {
        return 0;
    }
    fputs("(a read fails here)\n", stderr);
    errno = EIO;
    return 1;
}

static int file_fails(int file) {
    char link[32];
    char path[4096] = {0};
    snprintf(link, sizeof link, "/proc/self/fd/%d", file);
    return readlink(link, path, sizeof path - 1) > 0 && path_fails(path);
}

int open(const char* path, int flags, ...) {
    va_list rest;
    va_start(rest, flags);
    const int mode = va_arg(rest, int);
    va_end(rest);
    return path_fails(path) ? -1 : REAL(open)(path, flags, mode);
}

int stat(const char* path, struct stat* status) {
    return path_fails(path) ? -1 : REAL(stat)(path, status);
}

int fstat(int file, struct stat* status) {
    return file_fails(file) ? -1 : REAL(fstat)(file, status);
}

ssize_t pread(int file, void* bytes, size_t size, off_t offset) {
    return file_fails(file) ? -1 : REAL(pread)(file, bytes, size, offset);
}

ssize_t pread64(int file, void* bytes, size_t size, off64_t offset) {
    return pread(file, bytes, size, offset);
}

int fcntl64(int file, int command, ...) {
    va_list rest;
    va_start(rest, command);
    void* argument = va_arg(rest, void*);
    va_end(rest);
    if ((command == F_SETLK || command == F_SETLKW) && setting("FLOCK_ERRNO") != 0) {
        errno = setting("FLOCK_ERRNO");
        return -1;
    }
    return REAL(fcntl64)(file, command, argument);
}

int flock(int file, int operation) {
    errno = setting("FLOCK_ERRNO");
    return errno != 0 ? -1 : REAL(flock)(file, operation);
}
