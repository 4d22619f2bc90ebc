#include "cli/files.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "blur/kernel_file.h"
#include "cli/console.h"
#include "core/file.h"
#include "core/numeric.h"
#include "format/format.h"
#include "options/options.h"
#include "report/drawing.h"
#include "report/paper_table.h"

/* A file is known by its inode, or before it exists by its folder's inode and its name. */
typedef struct Use {
    dev_t device;
    ino_t inode;
    const char *name;
    bool written;
    size_t order;
    const char *path, *source;
} Use;

static void add(Files *files, const char *path, bool written, const char *source)
{
    if (!path)
        return;
    Use use = {.name = "", .written = written, .order = files->uses.size, .path = path, .source = source};
    struct stat about = {0};
    const bool stream = path_is_stream(path);
    const bool exists =
        (stream ? fstat(written ? STDOUT_FILENO : STDIN_FILENO, &about) : stat(path, &about)) == 0;
    if (stream && !S_ISREG(about.st_mode)) {
        about = (struct stat){0};
        use.name = written ? "standard output" : "standard input";
    } else if (!exists) {
        char folder[PATH_MAX];
        snprintf(folder, sizeof folder, "%.*s.", (int)(path_name(path) - path), path);
        use.name = stat(folder, &about) == 0 ? path_name(path) : path;
    } else if (!S_ISREG(about.st_mode)) {
        return;
    }
    use.device = about.st_dev;
    use.inode = about.st_ino;
    buffer_append(&files->uses, &use, sizeof use);
}

void files_read(Files *files, const char *path)
{
    add(files, path, false, NULL);
}

void files_read_kernels(Files *files, const Blurs *blurs)
{
    for (int k = 0; blurs && k < blurs->values.count; k++)
        if (blurs->families[k] == DEBLUR_SHAKE)
            files_read(files, blurs->values.items[k]);
}

void files_write(Files *files, const char *path, const char *source)
{
    add(files, path, true, source);
}

DeblurStatus files_write_results(Files *files, const Arguments *arguments, const Names *paths,
                                 DeblurError *error)
{
    if (arguments->flags.save_results)
        TRY(make_folder(arguments->flags.save_results, error));
    if (paths->count)
        TRY(file_check_writable(paths->items[0], error));
    for (int k = 0; k < paths->count; k++)
        files_write(files, paths->items[k], NULL);
    return DEBLUR_OK;
}

static int compare_files(const Use *a, const Use *b)
{
    if (a->device != b->device)
        return a->device < b->device ? -1 : 1;
    if (a->inode != b->inode)
        return a->inode < b->inode ? -1 : 1;
    return strcmp(a->name, b->name);
}

/* Within a file, the reads come first. */
static int compare_uses(const void *left, const void *right)
{
    const Use *a = left, *b = right;
    const int order = compare_files(a, b);
    return order ? order : a->written != b->written ? a->written - b->written : a->order < b->order ? -1 : 1;
}

static DeblurStatus check_clash(const Use *first, const Use *second, DeblurError *error)
{
    if (compare_files(first, second) != 0)
        return DEBLUR_OK;
    if (!second->written)
        return path_is_stream(first->path) && path_is_stream(second->path)
                   ? USAGE(error, "standard input can be read only once; name a file for the other")
                   : DEBLUR_OK;
    if (!first->written)
        return USAGE(error, "%s is both an input and an output; choose another output", second->path);
    if (first->source && second->source)
        return USAGE(error, "%s and %s would both be written to %s; rename one, or use a manifest",
                     first->source, second->source, second->path);
    return USAGE(error, "%s is named for two outputs; choose another name for one", second->path);
}

static DeblurStatus check_uses(Files *files, const Arguments *arguments, DeblurError *error)
{
    if (files->uses.failed)
        return FAIL_MEMORY(error);
    Use *uses = (Use *)files->uses.bytes;
    const size_t count = files->uses.size / sizeof *uses;
    if (count)
        qsort(uses, count, sizeof *uses, compare_uses);
    for (size_t k = 0; k < count; k++) {
        if (k > 0)
            TRY(check_clash(&uses[k - 1], &uses[k], error));
        if (uses[k].written && path_descriptor(uses[k].path) == STDOUT_FILENO)
            console_set_up(arguments->flags.quiet, true);
    }
    return DEBLUR_OK;
}

typedef struct TextOutput {
    const char *path, *flag, *format;
    const char *endings; /* that say so truly */
} TextOutput;

static bool lists_ending(const char *endings, const char *ending)
{
    char word[16];
    return *ending && snprintf(word, sizeof word, "%s ", ending) < (int)sizeof word &&
           strcasestr(endings, word);
}

/* Any name will do, but for one that promises another format. */
static DeblurStatus check_text_output(TextOutput output, DeblurError *error)
{
    static const char known[] = ".csv .htm .html .svg .pdf .eps .ps .tex .md .rtf .doc .docx .odt .xls .xlsx "
                                ".ods .json .xml .npy .mat .gz .zip ";
    if (!output.path)
        return DEBLUR_OK;
    const char *ending = path_ending(output.path);
    /* "--log *.png" would put text in place of the first picture. */
    if (format_by_ending(output.path) ||
        (lists_ending(known, ending) && !lists_ending(output.endings, ending)))
        return USAGE(error, "%s: %s writes %s; end the name in %.*s", output.path, output.flag, output.format,
                     (int)strcspn(output.endings, " "), output.endings);
    return file_check_writable(output.path, error);
}

static DeblurStatus check_figure(const char *path, DeblurError *error)
{
    DrawingFormat format;
    if (!path)
        return DEBLUR_OK;
    TRY(drawing_format_for(path, &format, error));
    return file_check_writable(path, error);
}

/* A flag that only shapes a file would be lost without it. */
static DeblurStatus check_paper_outputs(const Arguments *arguments, DeblurError *error)
{
    const CommandFlags *flags = &arguments->flags;
    if (flags->inset.width && !flags->montage)
        return USAGE(error, "--inset is for a montage; add --montage FILE");
    if ((flags->plot_of != PLOT_PSNR || flags->against != BY_ITERATION) && !flags->plot)
        return USAGE(error, "--plot-of and --against are for a plot; add --plot FILE");
    if (flags->table_of != SCORE_PSNR && !flags->table)
        return USAGE(error, "--table-of is for a table; add --table FILE");
    if (flags->table_of == SCORE_TO_TARGET && !(arguments->options->target_psnr > 0))
        return USAGE(error, "--table-of to-target needs a target; add --target-psnr DB");
    if (flags->plot_of == PLOT_SSIM && arguments->command == RESTORE)
        return USAGE(error, "only the experiment and deblur compare measure the SSIM of each iterate");
    TRY(check_figure(flags->plot, error));
    TRY(check_figure(flags->montage, error));
    if (!flags->table)
        return DEBLUR_OK;
    TRY(paper_table_check_path(flags->table, error));
    return file_check_writable(flags->table, error);
}

DeblurStatus files_check(Files *files, const Arguments *arguments, DeblurError *error)
{
    const TextOutput reports[] = {{arguments->flags.log, "--log", "CSV", ".csv "},
                                  {arguments->flags.csv, "--csv", "CSV", ".csv "},
                                  {arguments->flags.report, "--report", "HTML", ".html .htm "},

                                  {arguments->flags.save_grid, "--save-grid", "CSV", ".csv "}};
    files_read_kernels(files, &arguments->blurs);
    files_read(files, arguments->flags.reference);
    files_read(files, arguments->flags.manifest);
    files_read(files, arguments->flags.mask);
    files_read(files, arguments->starting_picture ? arguments->flags.start : NULL);
    files_write(files, arguments->flags.plot, NULL);
    files_write(files, arguments->flags.montage, NULL);
    files_write(files, arguments->flags.table, NULL);
    files_write(files, arguments->flags.save_kernel, NULL);
    files_write(files, arguments->flags.save_mask, NULL);
    for (int k = 0; k < LENGTH(reports); k++)
        files_write(files, reports[k].path, NULL);
    const DeblurStatus status = check_uses(files, arguments, error);
    buffer_free(&files->uses);
    TRY(status);
    for (int k = 0; k < LENGTH(reports); k++)
        TRY(check_text_output(reports[k], error));
    TRY(check_paper_outputs(arguments, error));
    const Format *format;
    if (arguments->flags.save_mask) {
        TRY(format_for_output(arguments->flags.save_mask, NULL, options_or_defaults(NULL), &format, error));
        TRY(file_check_writable(arguments->flags.save_mask, error));
    }
    return arguments->flags.save_kernel ? kernel_check_output(arguments->flags.save_kernel, error)
                                        : DEBLUR_OK;
}

DeblurStatus files_check_picture(Files *files, const Arguments *arguments, char *const *inputs, int count,
                                 const char *output, DeblurError *error)
{
    for (int k = 0; k < count; k++)
        files_read(files, inputs[k]);
    files_write(files, output, NULL);
    TRY(files_check(files, arguments, error));
    const Format *format;
    TRY(format_for_output(output, NULL, arguments->options, &format, error));
    if (path_is_stream(output) && isatty(STDOUT_FILENO))
        return USAGE(error, "standard output is a terminal; redirect the picture, or name a file");
    return file_check_writable(output, error);
}

bool is_folder(const char *path)
{
    struct stat about;
    return stat(path, &about) == 0 && S_ISDIR(about.st_mode);
}

bool is_regular_file(const char *path)
{
    struct stat about;
    return path_descriptor(path) < 0 && stat(path, &about) == 0 && S_ISREG(about.st_mode);
}

DeblurStatus make_folder(const char *path, DeblurError *error)
{
    char part[PATH_MAX];
    for (size_t end = 1; end <= strlen(path); end++) {
        if (path[end] && path[end] != '/')
            continue;
        snprintf(part, sizeof part, "%.*s", (int)end, path);
        const int failure = mkdir(part, 0777) == 0 ? 0 : errno;
        if (failure && !is_folder(part))
            return FAIL(error, DEBLUR_ERROR_IO, "%s: cannot make the folder: %s", part, strerror(failure));
    }
    return DEBLUR_OK;
}
