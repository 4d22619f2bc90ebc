#include "cli/manifest.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "blur/kernel.h"
#include "cli/blur_words.h"
#include "cli/console.h"
#include "core/file.h"
#include "core/memory.h"
#include "core/numeric.h"
#include "core/text.h"

enum { MOST_TITLES = 2 * DEBLUR_MAX_SHOTS };

/* What the header says of a column. */
typedef enum Role { FOR_JOB, FOR_REMARKS, FOR_ANYTHING } Role;

typedef struct Manifest {
    JobList *list;
    const char *folder, *output_folder;
    char separator;
    int output_column; /* among the cells that name files */
    bool has_header;
    int titles;
    Role roles[MOST_TITLES];
    const char *names[MOST_TITLES];
    bool ignored[MOST_TITLES];
} Manifest;

static DeblurStatus add_blur(const Manifest *manifest, Job *job, char *text, DeblurError *error)
{
    DeblurFamily family;
    char *value = (char *)after_keyword(text, &family);
    if (!value)
        return FAIL(error, DEBLUR_ERROR_DATA, "\"%s\" is not a blur", text);
    if (family == DEBLUR_ANY_BLUR) {
        job->automatic = true;
        return *value ? family_find(value, &job->family, error) : DEBLUR_OK;
    }
    if (!job->blurs && !(job->blurs = allocate(1, sizeof *job->blurs)))
        return FAIL_MEMORY(error);
    if (family == DEBLUR_DISK && strchr(value, ','))
        *strchr(value, ',') = '.'; /* with one value, a comma can only be a decimal mark */
    return blurs_add(job->blurs, family, manifest->folder, value, error);
}

static DeblurStatus add_blurs(const Manifest *manifest, Job *job, const Buffer *blurs, DeblurError *error)
{
    if (blurs->failed)
        return FAIL_MEMORY(error);
    char *rest = blurs->size ? (char *)blurs->bytes + 1 : NULL;
    for (char *text; (text = strsep(&rest, "\n"));)
        TRY(add_blur(manifest, job, text, error));
    if (job->output.count == 0 || job->shots.count == 0)
        return FAIL(error, DEBLUR_ERROR_DATA,
                    "expected an output, a shot and a blur, as in: out.png,in.png,disk 6");
    if (job->automatic && job->blurs)
        return FAIL(error, DEBLUR_ERROR_DATA, "the row has both \"auto\" and a blur; keep one");
    return job->blurs ? check_pairing(job->blurs->values.count, job->shots.count, error) : DEBLUR_OK;
}

static int count_cells(const char *line, char separator)
{
    char *copy = strdup(line), *rest = copy;
    int count = 0;
    for (int place = 1; rest; place++) {
        const char *cell = text_next_cell(&rest, separator);
        count = cell && *cell ? place : count;
        rest = cell ? rest : NULL;
    }
    free(copy);
    return count;
}

static bool exists_in(const char *folder, const char *name)
{
    Names path = {0};
    const bool exists = !names_add_path(&path, folder, name, NULL) && access(path.items[0], F_OK) == 0;
    names_free(&path);
    return exists;
}

/* In a row with more cells than the header, the titles no longer stand above them, and only the words can
 * tell. */
static bool is_remark(Manifest *manifest, int place, bool spills, const char *cell)
{
    const int column = min_int(place, manifest->titles - 1);
    if (column < 0 || manifest->roles[column] == FOR_JOB || !*cell)
        return false;
    const bool is_one = (manifest->roles[column] == FOR_REMARKS && !spills) ||
                        !(starts_blur(cell) || names_picture(cell) || strcmp(cell, "+") == 0 ||
                          exists_in(manifest->folder, cell));
    manifest->ignored[column] |= is_one;
    return is_one;
}

static DeblurStatus read_row(Manifest *manifest, char *line, DeblurError *error)
{
    const bool spills = count_cells(line, manifest->separator) > manifest->titles;
    Job *job = job_list_add(manifest->list);
    DeblurStatus status = job ? DEBLUR_OK : FAIL_MEMORY(error);
    Buffer blurs = {0};
    bool in_blur = false;
    int column = 0, place = 0;
    for (char *cell; !status && (cell = text_next_cell(&line, manifest->separator)); place++) {
        mend_spaces(cell);
        const bool continues = in_blur && *cell && continues_blur(&blurs, cell);
        const bool is_free = spills || place >= manifest->titles || manifest->roles[place] != FOR_REMARKS;
        if (!(continues && is_free) && is_remark(manifest, place, spills, cell)) {
            in_blur = false;
            column++;
        } else if (continues) {
            const char last = (char)blurs.bytes[blurs.size - 1];
            buffer_append_text(&blurs, !strchr("0123456789.", last) ? " "
                                       : manifest->separator == ';' ? ";"
                                                                    : ",");
            append_blurs(&blurs, cell);
        } else if ((in_blur = starts_blur(cell))) {
            buffer_append_text(&blurs, "\n");
            append_blurs(&blurs, cell);
        } else if (strcmp(cell, "+") != 0) {
            const bool is_output = column++ == manifest->output_column;
            const char *folder = is_output ? manifest->output_folder : manifest->folder;
            if (*cell)
                status = names_add_path(is_output ? &job->output : &job->shots,
                                        path_is_stream(cell) && !folder ? "." : folder, cell, error);
        }
    }
    if (!status)
        status = add_blurs(manifest, job, &blurs, error);
    buffer_free(&blurs);
    return status;
}

static bool contains_outside_quotes(const char *line, char wanted)
{
    bool quoted = false;
    for (; *line; line++) {
        quoted ^= *line == '"';
        if (!quoted && *line == wanted)
            return true;
    }
    return false;
}

/* The first of tab, semicolon and comma that is not part of a blur's value; otherwise spaces. */
static char find_separator(const char *line)
{
    if (strchr(line, '\t'))
        return '\t';
    bool quoted = false;
    for (const char *c = line; *c; c++) {
        quoted ^= *c == '"';
        const bool in_value =
            c > line && strchr("0123456789", c[-1]) && strchr("-0123456789", c[1 + (c[1] == ' ')]);
        if (!quoted && (*c == ';' || *c == ',') && !in_value)
            return contains_outside_quotes(line, ';') && !contains_outside_quotes(line, ',') ? ';' : *c;
    }
    return ' ';
}

static Role role_of(const char *title)
{
    static const char *const remarks[] = {"note", "remark", "comment", "descri", "memo", "caption"};
    static const char *const jobs[] = {"out",   "in",      "shot",  "blur",   "file",   "path",
                                       "image", "picture", "photo", "source", "kernel", "psf"};
    for (int k = 0; k < LENGTH(remarks); k++)
        if (strcasestr(title, remarks[k]))
            return FOR_REMARKS;
    for (int k = 0; k < LENGTH(jobs); k++)
        if (strncasecmp(title, jobs[k], strlen(jobs[k])) == 0 && strncasecmp(title, "inf", 3) != 0 &&
            strncasecmp(title, "ind", 3) != 0 && !strcasestr(title, "grapher"))
            return FOR_JOB;
    return FOR_ANYTHING;
}

/* A header names no file. It tells where the output stands among the columns of files. */
static void read_header(Manifest *manifest, char *line)
{
    int column = 0, place = 0;
    for (char *cell; (cell = text_next_cell(&line, manifest->separator)); place++) {
        if (place < MOST_TITLES) {
            manifest->roles[place] = role_of(cell);
            manifest->names[place] = cell;
            manifest->titles = *cell || !place ? place + 1 : manifest->titles;
        }
        if (strncasecmp(cell, "out", 3) == 0) {
            manifest->output_column = column;
            manifest->has_header = true;
        }
        column += strncasecmp(cell, "blur", 4) != 0 || strncasecmp(cell, "blurred", 7) == 0;
    }
    manifest->titles *= manifest->has_header;
}

static bool mentions_picture(const char *line)
{
    static const char *const endings[] = {".png", ".jp", ".tif", ".webp", ".hei", ".avif", ".fit"};
    for (int k = 0; k < LENGTH(endings); k++)
        if (strcasestr(line, endings[k]))
            return true;
    return false;
}

static int count_lines(const char *text)
{
    int count = 1;
    for (; *text; text++)
        count += *text == '\n';
    return count;
}

static DeblurStatus read_lines(Manifest *manifest, char *text, DeblurError *error)
{
    int number = 1;
    for (char *line; (line = text_next_line(&text));) {
        const int lines = count_lines(line);
        const char *start = line + strspn(line, " \t,;\"");
        const bool is_comment = line[strspn(line, " \t")] == '#' || line[strspn(line, " \t")] == '%';
        if (*start && !is_comment) {
            const bool is_row = manifest->list->count > 0 || manifest->has_header || mentions_picture(line);
            if (manifest->list->count == 0 && !manifest->has_header)
                manifest->separator = find_separator(line);
            if (!is_row) {
                read_header(manifest, line); /* or a title, which tells nothing */
            } else if (read_row(manifest, line, error)) {
                error_prefix(error, "line %d", number);
                return error->status = DEBLUR_ERROR_DATA;
            }
        }
        number += lines;
    }
    for (int k = 0; k < manifest->titles; k++)
        if (manifest->ignored[k])
            print_note("the manifest's column \"%.40s\" names neither shots nor blurs, and is ignored",
                       manifest->names[k]);
    if (manifest->list->count == 0)
        return FAIL(error, DEBLUR_ERROR_DATA,
                    "the manifest has no jobs; write rows such as: out.png,in.png,disk 6");
    return DEBLUR_OK;
}

DeblurStatus manifest_parse(JobList *list, const unsigned char *bytes, size_t size, const char *folder,
                            const char *output_folder, DeblurError *error)
{
    Manifest manifest = {.list = list, .folder = folder, .output_folder = output_folder};
    Buffer text = {0};
    DeblurStatus status = text_decode(bytes, size, &text, error);
    if (!status)
        status = read_lines(&manifest, (char *)text.bytes, error);
    buffer_free(&text);
    return status;
}

DeblurStatus manifest_load(JobList *list, const char *path, const char *output_folder, DeblurError *error)
{
    Buffer contents = {0};
    TRY(file_read(path, &contents, error));
    char *prefix = strndup(path, (size_t)(path_name(path) - path));
    const char *folder = prefix && *prefix ? prefix : NULL;
    const DeblurStatus status = prefix ? manifest_parse(list, contents.bytes, contents.size, folder,
                                                        output_folder ? output_folder : folder, error)
                                       : FAIL_MEMORY(error);
    if (status)
        error_prefix(error, "%s", path_display(path));
    free(prefix);
    buffer_free(&contents);
    return status;
}
