#include "cli/job_list.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/files.h"
#include "cli/output_name.h"
#include "core/file.h"
#include "core/memory.h"
#include "core/numeric.h"
#include "format/format.h"

Job *job_list_add(JobList *list)
{
    const bool full = (list->count & (list->count - 1)) == 0;
    if (full && !reallocate(&list->jobs, 2 * (size_t)list->count + 1, sizeof *list->jobs))
        return NULL;
    list->jobs[list->count] = (Job){0};
    return &list->jobs[list->count++];
}

void job_list_free(JobList *list)
{
    for (int k = 0; k < list->count; k++)
        job_free(&list->jobs[k]);
    free(list->jobs);
}

/* The name of `path` with another ending, in the job's place inside `folder`. A name whose ending is no
 * picture's keeps it. */
static DeblurStatus add_renamed(Names *names, const Job *job, const char *folder, const char *path,
                                const char *ending, DeblurError *error)
{
    const char *name = path_name(path);
    Buffer renamed = {0};
    if (job->subfolder.count)
        buffer_printf(&renamed, "%s/", job->subfolder.items[0]);
    append_stem(&renamed, name);
    buffer_printf(&renamed, ".%s", ending);
    const DeblurStatus status =
        renamed.failed ? FAIL_MEMORY(error) : names_add_path(names, folder, buffer_text(&renamed), error);
    buffer_free(&renamed);
    return status;
}

static DeblurStatus add_file(JobList *list, const Arguments *arguments, const char *path,
                             const char *subfolder, DeblurError *error)
{
    Job *job = job_list_add(list);
    if (!job)
        return FAIL_MEMORY(error);
    TRY(names_add(&job->shots, path, error));
    if (subfolder)
        TRY(names_add(&job->subfolder, subfolder, error));
    return add_renamed(&job->output, job, arguments->flags.folder, path,
                       arguments->flags.format ? arguments->flags.format : output_ending(path), error);
}

/* Pictures that deblur cannot read count too, so that none is passed over in silence. */
static bool is_picture(const char *path)
{
    struct stat about;
    const bool exists = stat(path, &about) == 0;
    if (exists && !S_ISREG(about.st_mode))
        return false;
    return has_picture_ending(path) || format_of_file(path);
}

static int is_visible(const struct dirent *item)
{
    return item->d_name[0] != '.';
}

static DeblurStatus list_folder(Names *found, const char *folder, bool (*is_wanted)(const char *path),
                                DeblurError *error)
{
    struct dirent **items;
    const int count = scandir(folder, &items, is_visible, alphasort); /* in the C locale: by bytes */
    if (count < 0)
        return FAIL(error, DEBLUR_ERROR_IO, "%s: cannot list the folder: %s", folder, strerror(errno));
    Names paths = {0};
    DeblurStatus status = DEBLUR_OK;
    for (int k = 0; k < count; k++) {
        if (!status)
            status = names_add_path(&paths, folder, items[k]->d_name, error);
        if (!status && is_wanted(paths.items[k]))
            status = names_add(found, paths.items[k], error);
        free(items[k]);
    }
    free(items);
    names_free(&paths);
    return status;
}

DeblurStatus list_pictures(Names *pictures, const char *folder, DeblurError *error)
{
    return list_folder(pictures, folder, is_picture, error);
}

/* A folder, and the way that led to it. */
typedef struct Visit {
    const char *path;
    const char *subfolder; /* NULL for the first */
    const struct Visit *parent;
} Visit;

static bool is_same_folder(const char *first_path, const char *second_path)
{
    struct stat first, second;
    return stat(first_path, &first) == 0 && stat(second_path, &second) == 0 &&
           first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

/* The results may lie inside the folder, and a link may lead back up. */
static bool is_worth_visit(const char *path, const Visit *parent, const Arguments *arguments)
{
    for (; parent; parent = parent->parent)
        if (is_same_folder(path, parent->path))
            return false;
    return !is_same_folder(path, arguments->flags.folder);
}

/* NOLINTNEXTLINE(misc-no-recursion): no deeper than a path is long */
static DeblurStatus add_folder(JobList *list, const Arguments *arguments, const Visit *visit,
                               DeblurError *error)
{
    Names pictures = {0}, folders = {0}, subfolders = {0};
    DeblurStatus status = list_pictures(&pictures, visit->path, error);
    for (int k = 0; !status && k < pictures.count; k++)
        status = add_file(list, arguments, pictures.items[k], visit->subfolder, error);
    if (!status && arguments->flags.recursive)
        status = list_folder(&folders, visit->path, is_folder, error);
    for (int k = 0; !status && k < folders.count; k++) {
        status = names_add_path(&subfolders, visit->subfolder, path_name(folders.items[k]), error);
        if (!status && is_worth_visit(folders.items[k], visit, arguments))
            status =
                add_folder(list, arguments, &(Visit){folders.items[k], subfolders.items[k], visit}, error);
    }
    names_free(&pictures);
    names_free(&folders);
    names_free(&subfolders);
    return status;
}

DeblurStatus job_list_from_operands(JobList *list, const Arguments *arguments, DeblurError *error)
{
    for (int k = 0; k < arguments->operands.count; k++) {
        const char *path = arguments->operands.items[k];
        if (path_is_stream(path))
            return USAGE(error,
                         "a batch names its outputs after its inputs, so it cannot read standard input");
        TRY(is_folder(path) ? add_folder(list, arguments, &(Visit){path}, error)
                            : add_file(list, arguments, path, NULL, error));
    }
    if (list->count == 0)
        return FAIL(error, DEBLUR_ERROR_DATA, "%s holds no pictures%s", arguments->operands.items[0],
                    arguments->flags.recursive ? "" : "; --recursive searches its subfolders too");
    return DEBLUR_OK;
}

/* Keeps the name only if it is the first that exists. `ending` has its dot. */
static DeblurStatus try_reference(Job *job, const char *folder, const char *path, const char *ending,
                                  DeblurError *error)
{
    if (job->reference.count || !*ending)
        return DEBLUR_OK;
    TRY(add_renamed(&job->reference, job, folder, path, ending + 1, error));
    if (access(job->reference.items[0], F_OK) != 0)
        names_free(&job->reference);
    return DEBLUR_OK;
}

static DeblurStatus try_endings(Job *job, const char *folder, const char *path, DeblurError *error)
{
    static const FormatId by_preference[] = {FORMAT_PNG,  FORMAT_TIFF, FORMAT_JPEG, FORMAT_WEBP,
                                             FORMAT_AVIF, FORMAT_FITS, FORMAT_HEIC};
    TRY(try_reference(job, folder, path, path_ending(path), error));
    for (int k = 0; k < LENGTH(by_preference); k++)
        for (const char *const *ending = format_by_id(by_preference[k])->endings; *ending; ending++)
            TRY(try_reference(job, folder, path, *ending, error));
    return DEBLUR_OK;
}

DeblurStatus job_find_reference(Job *job, const char *folder, DeblurError *error)
{
    TRY(try_endings(job, folder, job->output.items[0], error));
    return try_endings(job, folder, job->shots.items[0], error);
}

DeblurStatus find_namesake(Names *found, const char *folder, const char *path, DeblurError *error)
{
    Job job = {0};
    const DeblurStatus status = try_endings(&job, folder, path, error);
    *found = job.reference;
    return status;
}
