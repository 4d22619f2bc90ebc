#include "core/file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/memory.h"

enum { CHUNK = 1 << 20, MOST_LINKS = 40 };

static atomic_int temporary_files;
static atomic_bool abandoned;
static FileGuard *file_guard;

bool path_is_stream(const char *path)
{
    return strcmp(path, "-") == 0;
}

/* Replaces the name of a symbolic link by that of its target. Returns false for any other file. */
static bool follow_link(char place[PATH_MAX])
{
    char target[PATH_MAX];
    const ssize_t length = readlink(place, target, sizeof target - 1);
    const size_t kept = length > 0 && *target != '/' ? (size_t)(path_name(place) - place) : 0;
    if (length <= 0 || kept + (size_t)length >= PATH_MAX)
        return false;
    snprintf(place + kept, PATH_MAX - kept, "%.*s", (int)length, target);
    return true;
}

int path_descriptor(const char *path)
{
    char own[64], place[PATH_MAX], folder[PATH_MAX], resolved[PATH_MAX];
    if (path_is_stream(path))
        return STDOUT_FILENO;
    snprintf(own, sizeof own, "/proc/%ld/fd", (long)getpid());
    snprintf(place, sizeof place, "%s", path);
    for (int links = 0; links < MOST_LINKS; links++) {
        const char *name = path_name(place);
        snprintf(folder, sizeof folder, "%.*s.", (int)(name - place), place);
        const bool is_own =
            strcmp(folder, "/dev/fd/.") == 0 || (realpath(folder, resolved) && strcmp(resolved, own) == 0);
        if (is_own && *name && strlen(name) < 9 && !name[strspn(name, "0123456789")])
            return (int)strtol(name, NULL, 10);
        if (!follow_link(place))
            break;
    }
    return -1;
}

const char *path_display(const char *path)
{
    return path_is_stream(path) ? "standard input" : path;
}

const char *path_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

const char *path_ending(const char *path)
{
    const char *dot = strrchr(path_name(path), '.');
    return dot ? dot : path + strlen(path);
}

static DeblurStatus read_all(int file, Buffer *contents, DeblurError *error)
{
    struct stat about;
    size_t expected = CHUNK;
    if (fstat(file, &about) == 0 && S_ISREG(about.st_mode))
        expected = (size_t)about.st_size + 1;
    for (;;) {
        const size_t size = contents->size, spare = contents->capacity - size;
        const size_t count = spare > 1 ? spare - 1 : expected;
        if (spare <= 1 && size + count > CHUNK)
            TRY(memory_check((double)(size + count), "reading it", error));
        unsigned char *end = buffer_extend(contents, count);
        if (!end)
            return FAIL_MEMORY(error);
        const ssize_t got = read(file, end, count);
        buffer_truncate(contents, size + (got > 0 ? (size_t)got : 0));
        if (got == 0)
            return DEBLUR_OK;
        if (got < 0 && errno != EINTR)
            return FAIL(error, DEBLUR_ERROR_IO, "cannot read: %s", strerror(errno));
    }
}

DeblurStatus file_read(const char *path, Buffer *contents, DeblurError *error)
{
    const int file = path_is_stream(path) ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return FAIL(error, DEBLUR_ERROR_IO, "%s: cannot open: %s; check the path", path, strerror(errno));
    const DeblurStatus status = read_all(file, contents, error);
    if (!path_is_stream(path))
        close(file);
    if (status) {
        buffer_free(contents);
        error_prefix(error, "%s", path_display(path));
    }
    return status;
}

MappedFile file_map(const char *path)
{
    struct stat about;
    const bool is_regular =
        !path_is_stream(path) && stat(path, &about) == 0 && S_ISREG(about.st_mode) && about.st_size > 0;
    const int file = is_regular ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    if (file < 0)
        return (MappedFile){0};
    void *bytes = mmap(NULL, (size_t)about.st_size, PROT_READ, MAP_PRIVATE, file, 0);
    close(file);
    return bytes == MAP_FAILED ? (MappedFile){0} : (MappedFile){bytes, (size_t)about.st_size};
}

void mapped_file_forget(MappedFile file)
{
    madvise(file.bytes, file.size, MADV_DONTNEED);
}

void mapped_file_close(MappedFile file)
{
    if (file.bytes)
        munmap(file.bytes, file.size);
}

/* The functions from here to `replace` return 0 or an errno value. */

static int write_all(int file, const Buffer *contents)
{
    for (size_t done = 0; done < contents->size;) {
        if (abandoned)
            return EINTR;
        const size_t left = contents->size - done;
        const ssize_t put = write(file, contents->bytes + done, left < CHUNK ? left : CHUNK);
        if (put < 0 && errno != EINTR)
            return errno;
        done += put > 0 ? (size_t)put : 0;
    }
    return 0;
}

/* A device or a pipe cannot be replaced. */
static int write_in_place(const char *path, const Buffer *contents)
{
    const int file = open(path, O_WRONLY | O_CLOEXEC);
    if (file < 0)
        return errno;
    const int failure = write_all(file, contents);
    return close(file) != 0 && !failure ? errno : failure;
}

static int create_beside(const char *target, char temporary[PATH_MAX], int *file)
{
    static atomic_uint serial;
    do {
        if (snprintf(temporary, PATH_MAX, "%.*s.deblur-%ld-%u.tmp", (int)(path_name(target) - target), target,
                     (long)getpid(), serial++) >= PATH_MAX)
            return ENAMETOOLONG;
        *file = open(temporary, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    } while (*file < 0 && errno == EEXIST);
    return *file < 0 ? errno : 0;
}

/* As far as this user and this file system allow. */
static void take_over_rights(int file, const struct stat *old)
{
    if (fchown(file, old->st_uid, old->st_gid) != 0 && fchown(file, (uid_t)-1, old->st_gid) != 0)
        errno = 0;
    (void)fchmod(file, old->st_mode & 0777);
}

static int begin(NewFile *file, const char *path)
{
    file->path = path;
    if (snprintf(file->target, PATH_MAX, "%s", path) >= PATH_MAX)
        return ENAMETOOLONG;
    /* A symbolic link keeps pointing at the new file, also where there is no old one. */
    for (int links = 0; follow_link(file->target); links++)
        if (links == MOST_LINKS)
            return ELOOP;
    temporary_files++;
    const int failure = abandoned ? EINTR : create_beside(file->target, file->temporary, &file->descriptor);
    file->is_open = !failure;
    temporary_files -= failure != 0;
    struct stat old;
    if (!failure && stat(file->target, &old) == 0)
        take_over_rights(file->descriptor, &old);
    return failure;
}

/* Renames the file, unless there is a failure already. */
static int end(NewFile *file, int failure)
{
    if (!failure && fsync(file->descriptor) != 0 && errno != EINVAL)
        failure = errno;
    if (close(file->descriptor) != 0 && !failure)
        failure = errno;
    if (!failure && abandoned)
        failure = EINTR;
    if (!failure && file_guard)
        failure = file_guard(file->target, file->temporary);
    if (!failure && rename(file->temporary, file->target) != 0)
        failure = errno;
    if (failure)
        unlink(file->temporary);
    file->is_open = false;
    temporary_files--;
    return failure;
}

static int check_place(const char *path, bool *is_replaced)
{
    struct stat old;
    *is_replaced = true;
    if (stat(path, &old) != 0)
        return errno == ENOENT && *path ? 0 : errno;
    *is_replaced = S_ISREG(old.st_mode);
    return S_ISDIR(old.st_mode) ? EISDIR : access(path, W_OK) != 0 ? errno : 0;
}

/* Without `contents`, only tries whether it could start. */
static int replace(const char *path, const Buffer *contents)
{
    const int descriptor = path_descriptor(path);
    if (descriptor >= 0)
        return contents ? write_all(descriptor, contents)
               : (fcntl(descriptor, F_GETFL) & O_ACCMODE) == O_RDONLY || fcntl(descriptor, F_GETFL) < 0
                   ? EBADF
                   : 0;
    bool is_replaced;
    int failure = check_place(path, &is_replaced);
    if (failure || !is_replaced)
        return failure || !contents ? failure : write_in_place(path, contents);
    NewFile file = {0};
    failure = begin(&file, path);
    if (!failure && contents)
        return end(&file, write_all(file.descriptor, contents));
    new_file_abandon(&file);
    return failure;
}

static DeblurStatus write_status(int failure, const char *path, DeblurError *error)
{
    if (!failure)
        return DEBLUR_OK;
    return FAIL(error, DEBLUR_ERROR_IO, "%s: cannot write: %s%s",
                path_is_stream(path) ? "standard output" : path, strerror(failure),
                failure == ENOENT ? "; create its folder first" : "");
}

DeblurStatus file_check_writable(const char *path, DeblurError *error)
{
    return write_status(replace(path, NULL), path, error);
}

DeblurStatus file_write(const char *path, const Buffer *contents, DeblurError *error)
{
    return write_status(contents->failed ? ENOMEM : replace(path, contents), path, error);
}

DeblurStatus new_file_begin(NewFile *file, const char *path, DeblurError *error)
{
    bool is_replaced;
    const int failure = check_place(path, &is_replaced);
    return write_status(failure                                      ? failure
                        : !is_replaced || path_descriptor(path) >= 0 ? ESPIPE
                                                                     : begin(file, path),
                        path, error);
}

DeblurStatus new_file_append(const NewFile *file, const Buffer *contents, DeblurError *error)
{
    return write_status(contents->failed ? ENOMEM : write_all(file->descriptor, contents), file->path, error);
}

DeblurStatus new_file_finish(NewFile *file, DeblurError *error)
{
    return write_status(end(file, 0), file->path, error);
}

void new_file_abandon(NewFile *file)
{
    if (file->is_open)
        end(file, ECANCELED);
}

DeblurStatus file_lock(const char *path, int *lock, DeblurError *error)
{
    for (;;) { /* the last holder may have put a new file in its place */
        struct stat held = {0}, named = {0};
        *lock = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
        const int failure =
            *lock < 0 || flock(*lock, LOCK_EX) != 0 || fstat(*lock, &held) != 0 || stat(path, &named) != 0
                ? errno
                : 0;
        if (!failure && held.st_ino == named.st_ino)
            return DEBLUR_OK;
        if (*lock >= 0)
            close(*lock);
        TRY(write_status(failure, path, error));
    }
}

void file_set_guard(FileGuard *guard)
{
    file_guard = guard;
}

bool file_abandon_writes(void)
{
    abandoned = true;
    return temporary_files == 0;
}
