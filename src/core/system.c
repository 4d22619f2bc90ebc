#include "core/system.h"

#include <limits.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

double system_figure(const char *path, const char *key, double otherwise)
{
    FILE *file = fopen(path, "re");
    if (!file)
        return otherwise;
    double figure = otherwise;
    char line[256];
    while (fgets(line, sizeof line, file)) {
        if (strncmp(line, key, strlen(key)) != 0)
            continue;
        char *end;
        const unsigned long long value = strtoull(line + strlen(key), &end, 10);
        if (end != line + strlen(key))
            figure = (double)value;
        break;
    }
    fclose(file);
    return figure;
}

static FILE *open_under(const char *folder, const char *name)
{
    char path[PATH_MAX];
    return snprintf(path, sizeof path, "%s%s", folder, name) < PATH_MAX ? fopen(path, "re") : NULL;
}

static double figure_under(const char *folder, const char *name, const char *key, double otherwise)
{
    char path[PATH_MAX];
    return snprintf(path, sizeof path, "%s/%s", folder, name) < PATH_MAX ? system_figure(path, key, otherwise)
                                                                         : otherwise;
}

/* What one group allows, from the files in its folder; INFINITY for no limit. */
typedef double GroupLimit(const char *folder, bool is_first_version);

typedef struct Controller {
    const char *name;
    GroupLimit *limit;
} Controller;

/* The cache of files is not counted as used, since it gives way. */
static double memory_room(const char *folder, bool is_first_version)
{
    const double limit =
        figure_under(folder, is_first_version ? "memory.limit_in_bytes" : "memory.max", "", INFINITY);
    return limit < 1e18 /* version 1 writes a vast number for none */
               ? limit - figure_under(folder, "memory.stat", is_first_version ? "total_rss " : "anon ", 0)
               : INFINITY;
}

/* Version 2 has "QUOTA PERIOD" in one file. No quota is "max" there, and -1 in version 1. */
static double processor_quota(const char *folder, bool is_first_version)
{
    char line[64] = "", *rest;
    FILE *file = open_under(folder, is_first_version ? "/cpu.cfs_quota_us" : "/cpu.max");
    const bool is_read = file && fgets(line, sizeof line, file);
    if (file)
        fclose(file);
    const double quota = (double)strtoll(line, &rest, 10),
                 period = is_first_version ? figure_under(folder, "cpu.cfs_period_us", "", 0)
                                           : (double)strtoll(rest, NULL, 10);
    return is_read && quota > 0 && period > 0 ? quota / period : INFINITY;
}

/* Whether words parted by commas or spaces include this one. */
static bool lists(const char *words, const char *word)
{
    for (size_t length; *words; words += length + (words[length] != 0))
        if ((length = strcspn(words, ", \n")) == strlen(word) && strncmp(words, word, length) == 0)
            return true;
    return false;
}

/* Its lines are NUMBER:CONTROLLERS:PATH, and version 2 names no controllers. */
static bool find_group(const char *root, const char *controller, bool is_first_version, char group[PATH_MAX])
{
    FILE *file = open_under(root, "/proc/self/cgroup");
    bool found = false;
    for (char line[PATH_MAX]; file && !found && fgets(line, sizeof line, file);) {
        char *rest = line;
        strsep(&rest, ":");
        const char *controllers = strsep(&rest, ":");
        found = rest && (is_first_version ? lists(controllers, controller) : !*controllers);
        if (found)
            snprintf(group, PATH_MAX, "%.*s", (int)strcspn(rest, "\n"), rest);
    }
    if (file)
        fclose(file);
    return found;
}

/* The mount shows the hierarchy from `top` down. */
static double limit_under_mount(const char *root, Controller controller, const char *mount, const char *top,
                                bool is_first_version)
{
    char group[PATH_MAX], folder[PATH_MAX];
    if (!find_group(root, controller.name, is_first_version, group))
        return INFINITY;
    const size_t shared = strcmp(top, "/") == 0 ? 0 : strlen(top), shortest = strlen(root) + strlen(mount);
    if (snprintf(folder, sizeof folder, "%s%s%s/", root, mount,
                 strncmp(group, top, shared) == 0 ? group + shared : "") >= PATH_MAX)
        return INFINITY;
    double room = INFINITY;
    for (char *slash; (slash = strrchr(folder + shortest, '/'));) {
        *slash = 0;
        room = fmin(room, controller.limit(folder, is_first_version));
    }
    return room;
}

static double tightest_limit(const char *root, Controller controller)
{
    FILE *mounts = open_under(root, "/proc/self/mountinfo");
    double room = INFINITY;
    for (char line[PATH_MAX]; mounts && fgets(line, sizeof line, mounts);) {
        const char *kind = strstr(line, " - cgroup");
        const bool is_first_version = kind && strncmp(kind, " - cgroup ", 10) == 0;
        if (!kind || (is_first_version && !lists(kind, controller.name)))
            continue;
        char *rest = line, *fields[5];
        for (int k = 0; k < 5; k++)
            fields[k] = strsep(&rest, " ");
        if (rest)
            room = fmin(room, limit_under_mount(root, controller, fields[4], fields[3], is_first_version));
    }
    if (mounts)
        fclose(mounts);
    return room;
}

double control_group_room(const char *root)
{
    return tightest_limit(root, (Controller){"memory", memory_room});
}

double control_group_processors(const char *root)
{
    return tightest_limit(root, (Controller){"cpu", processor_quota});
}
