#include "cli/backup.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/console.h"
#include "core/file.h"
#include "format/foreign.h"
#include "format/format.h"
#include "format/seal.h"

bool is_foreign_picture(const char *path)
{
    struct stat about;
    if (stat(path, &about) != 0 || !S_ISREG(about.st_mode) || about.st_size == 0)
        return false;
    unsigned char start[32];
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    const ssize_t got = file < 0 ? 0 : read(file, start, sizeof start);
    const size_t size = got > 0 ? (size_t)got : 0;
    const bool is_picture = format_by_ending(path) || has_foreign_ending(path) ||
                            packed_ending_length(path) || format_by_content(start, size) ||
                            refuse_foreign_format(start, size, NULL);
    const bool is_own = is_picture && file >= 0 && file_is_sealed(file);
    if (file >= 0)
        close(file);
    return is_picture && !is_own;
}

static bool have_same_contents(const char *first_path, const char *second_path)
{
    struct stat about;
    const bool is_file = lstat(second_path, &about) == 0 && S_ISREG(about.st_mode);
    FILE *first = fopen(first_path, "rbe"), *second = is_file ? fopen(second_path, "rbe") : NULL;
    bool same = first && second;
    for (int byte = 0; same && byte != EOF;)
        same = (byte = getc_unlocked(first)) == getc_unlocked(second);
    same = same && !ferror(first) && !ferror(second);
    if (first)
        fclose(first);
    if (second)
        fclose(second);
    return same;
}

/* A second name leaves no moment without the first. A memory card's file system has none to give. */
static int give_name(const char *path, const char *backup)
{
    struct stat about;
    if (lstat(backup, &about) == 0)
        return have_same_contents(path, backup) ? 0 : EEXIST;
    return link(path, backup) == 0 || (errno != EEXIST && rename(path, backup) == 0) ? 0 : errno;
}

int back_up_picture(const char *path)
{
    if (!is_foreign_picture(path))
        return 0;
    const char *ending = path_ending(path);
    char backup[PATH_MAX], suffix[16] = "";
    int failure = EEXIST;
    for (int number = 2; failure == EEXIST; number++) {
        if (snprintf(backup, sizeof backup, "%.*s.backup%s%s", (int)(ending - path), path, suffix, ending) >=
            PATH_MAX)
            return ENAMETOOLONG;
        failure = give_name(path, backup);
        snprintf(suffix, sizeof suffix, "-%d", number);
    }
    if (!failure)
        print_warning(
            "%s held a picture that deblur did not write, which is kept as %s; --overwrite skips this",
            path_name(path), backup);
    return failure;
}
