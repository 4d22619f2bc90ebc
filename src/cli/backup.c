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

static BackupRule backup_rule;

static bool is_filled_file(const char *path)
{
    struct stat about;
    return stat(path, &about) == 0 && S_ISREG(about.st_mode) && about.st_size > 0;
}

static Seal seal_of(const char *path)
{
    const int file = is_filled_file(path) ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    if (file < 0)
        return NO_SEAL;
    const Seal seal = file_seal(file);
    close(file);
    return seal;
}

bool is_own_result(const char *path)
{
    return seal_of(path) == SEAL_OF_RESULT;
}

bool is_precious(const char *path)
{
    if (backup_rule == BACK_UP_NONE || !is_filled_file(path))
        return false;
    unsigned char start[32];
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    const ssize_t got = file < 0 ? 0 : read(file, start, sizeof start);
    const size_t size = got > 0 ? (size_t)got : 0;
    if (file >= 0)
        close(file);
    const bool is_picture = has_picture_ending(path) || format_by_content(start, size) ||
                            refuse_foreign_format(start, size, NULL);
    return is_picture && (backup_rule == BACK_UP_ALL || seal_of(path) == NO_SEAL);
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

static int back_up(const char *path)
{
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
            "%s held a picture that %s, which is kept as %s; --overwrite skips this", path_name(path),
            backup_rule == BACK_UP_ALL ? "may have been meant as a shot" : "deblur did not write", backup);
    return failure;
}

static int guard(const char *target, const char *finished)
{
    struct stat old, new;
    if (stat(target, &old) == 0 && stat(finished, &new) == 0 &&
        (old.st_uid != new.st_uid || old.st_gid != new.st_gid))
        print_warning("%s belonged to another owner or group, which you have no right to give it again",
                      target);
    return is_precious(target) && !have_same_contents(target, finished) ? back_up(target) : 0;
}

void set_backup_rule(BackupRule rule)
{
    backup_rule = rule;
    file_set_guard(guard);
}
