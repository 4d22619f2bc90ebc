#include "cli/manifest.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/file.h"
#include "core/memory.h"
#include "core/number.h"
#include "core/numeric.h"
#include "core/text.h"

static const struct {
    const char *letter, *word;
    DeblurFamily family;
} keywords[] = {
    {"-g", "gaussian", DEBLUR_GAUSSIAN}, {"-d", "disk", DEBLUR_DISK},     {"-m", "motion", DEBLUR_MOTION},
    {"-k", "kernel", DEBLUR_SHAKE},      {NULL, "moffat", DEBLUR_MOFFAT}, {NULL, "auto", DEBLUR_ANY_BLUR},
};

typedef struct Manifest {
    JobList *list;
    const char *folder, *output_folder;
    char separator;
    int output_column; /* among the cells that name files */
    bool has_header;
} Manifest;

/* Returns what follows a blur's flag or word, or NULL if the text starts with neither. */
static const char *after_keyword(const char *text, DeblurFamily *family)
{
    text += *text == '\''; /* a spreadsheet's mark for text */
    for (int k = 0; k < LENGTH(keywords); k++) {
        const char *letter = keywords[k].letter, *word = text + (strncmp(text, "--", 2) == 0 ? 2 : 0),
                   *rest = NULL;
        if (strncasecmp(word, keywords[k].word, strlen(keywords[k].word)) == 0)
            rest = word + strlen(keywords[k].word);
        else if (letter && strncmp(text, letter, 2) == 0)
            rest = text + 2;
        *family = keywords[k].family;
        if (rest && (strchr(" =", *rest) || (rest == text + 2 && strchr("0123456789.", *rest))))
            return rest + strspn(rest, " =");
    }
    return NULL;
}

static bool names_picture(const char *cell)
{
    const char *ending = path_ending(cell);
    return strlen(ending) >= 4 && strspn(ending + 1, "0123456789") == 0 && !strchr(ending, ' ');
}

/* "disk 6" is a blur, and "disk 6.png" a file. */
static bool starts_blur(const char *cell)
{
    DeblurFamily family;
    return after_keyword(cell, &family) &&
           (family == DEBLUR_SHAKE || strchr("-'", *cell) || strstr(cell, " + ") || !names_picture(cell));
}

/* The rest of a blur that a bare comma or space has cut off: the 4 of -g 9,4. */
static bool continues_blur(const Buffer *blurs, const char *cell)
{
    const char *last = strrchr(buffer_text(blurs), '\n');
    DeblurFamily family;
    const char *value = last ? after_keyword(last + 1, &family) : NULL;
    double number;
    if (!value || family == DEBLUR_ANY_BLUR)
        return false;
    if (!*value)
        return true;
    if (family == DEBLUR_SHAKE || !number_scan(&cell, '.', &number))
        return false;
    return !*cell || (*cell == ' ' && after_keyword(cell + strspn(cell, " +"), &family));
}

/* Puts each blur of a cell on a line of its own. */
static void append_blurs(Buffer *blurs, const char *cell)
{
    for (const char *c = cell; *c; c++) {
        DeblurFamily family;
        const size_t gap = strspn(c, " +");
        const bool parts =
            *c == ' ' && (c[gap] == '-' || memchr(c, '+', gap)) && after_keyword(c + gap, &family);
        buffer_append(blurs, parts ? "\n" : c, 1);
        c += parts ? gap - 1 : 0;
    }
}

static DeblurStatus add_blur(const Manifest *manifest, Job *job, char *text, DeblurError *error)
{
    DeblurFamily family;
    char *value = (char *)after_keyword(text, &family);
    if (!value)
        return FAIL(error, DEBLUR_ERROR_DATA, "\"%s\" is not a blur", text);
    if (family == DEBLUR_ANY_BLUR) {
        job->automatic = true;
        return *value ? parse_family(value, &job->family, error) : DEBLUR_OK;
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

/* Word processors put no-break spaces between a blur and its value. A file's name keeps them. */
static void mend_spaces(char *cell)
{
    char mended[256];
    if (strlen(cell) >= sizeof mended)
        return;
    memcpy(mended, cell, strlen(cell) + 1);
    for (char *space; (space = strstr(mended, "\u00a0"));) {
        *space = ' ';
        memmove(space + 1, space + 2, strlen(space + 1));
    }
    if (starts_blur(mended))
        memcpy(cell, mended, strlen(mended) + 1);
}

static DeblurStatus read_row(const Manifest *manifest, char *line, DeblurError *error)
{
    Job *job = job_list_add(manifest->list);
    DeblurStatus status = job ? DEBLUR_OK : FAIL_MEMORY(error);
    Buffer blurs = {0};
    bool in_blur = false;
    int column = 0;
    for (char *cell; !status && (cell = text_next_cell(&line, manifest->separator));) {
        mend_spaces(cell);
        if (in_blur && *cell && continues_blur(&blurs, cell)) {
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

/* A header names no file. It tells where the output stands among the columns of files. */
static void read_header(Manifest *manifest, char *line)
{
    int column = 0;
    for (char *cell; (cell = text_next_cell(&line, manifest->separator));) {
        if (strncasecmp(cell, "out", 3) == 0) {
            manifest->output_column = column;
            manifest->has_header = true;
        }
        column += strncasecmp(cell, "blur", 4) != 0 || strncasecmp(cell, "blurred", 7) == 0;
    }
}

static bool mentions_picture(const char *line)
{
    static const char *const endings[] = {".png", ".jp", ".tif"};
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
