/* Whole files in and out. The path "-" is standard input or output. */
#ifndef DEBLUR_CORE_FILE_H
#define DEBLUR_CORE_FILE_H

#include <limits.h>

#include "core/buffer.h"

bool path_is_stream(const char *path);
/* The open file that an output such as "-", /dev/stdout or /dev/fd/3 stands for; otherwise -1. */
int path_descriptor(const char *path);
/* How messages name an input. */
const char *path_display(const char *path);
/* The part after the last slash. */
const char *path_name(const char *path);
/* The part of the name from its last dot, or "". */
const char *path_ending(const char *path);

DeblurStatus file_read(const char *path, Buffer *contents, DeblurError *error);

/* A regular file, read only as it is touched. Any other has no bytes. */
typedef struct MappedFile {
    unsigned char *bytes;
    size_t size;
} MappedFile;

MappedFile file_map(const char *path);
/* Gives back the memory of what has been read. It can be read again. */
void mapped_file_forget(MappedFile file);
void mapped_file_close(MappedFile file);

/* Fails where file_write would fail to start. */
DeblurStatus file_check_writable(const char *path, DeblurError *error);

/* Writes a temporary file and renames it, so that `path` is always whole. */
DeblurStatus file_write(const char *path, const Buffer *contents, DeblurError *error);

/* The same for a file that is written piece by piece. Start it from zeros. */
typedef struct NewFile {
    const char *path;
    int descriptor; /* of the temporary file, which can be read too */
    bool is_open;
    char temporary[PATH_MAX], target[PATH_MAX];
} NewFile;

DeblurStatus new_file_begin(NewFile *file, const char *path, DeblurError *error);
DeblurStatus new_file_append(const NewFile *file, const Buffer *contents, DeblurError *error);
DeblurStatus new_file_finish(NewFile *file, DeblurError *error);
/* Does nothing once the file is finished. */
void new_file_abandon(NewFile *file);

/* Waits until no other process holds the file, which is made if need be. Close *lock to let go. */
DeblurStatus file_lock(const char *path, int *lock, DeblurError *error);

/* Is asked just before the file `finished` takes the place of `target`. An errno value that it returns stops
 * that. */
typedef int FileGuard(const char *target, const char *finished);
/* Call it before any thread writes. */
void file_set_guard(FileGuard *guard);

/* For a signal handler: makes writes give up. Returns true once no temporary file exists. */
bool file_abandon_writes(void);

#endif
