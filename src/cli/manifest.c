#include "cli/manifest.h"

#include <stdlib.h>
#include <string.h>

#include "blur/kernel.h"
#include "cli/blur_words.h"
#include "cli/console.h"
#include "cli/files.h"
#include "cli/manifest_header.h"
#include "core/file.h"
#include "core/memory.h"
#include "core/number.h"
#include "core/numeric.h"
#include "core/text.h"
#include "format/format.h"

typedef struct Manifest {
    JobList *list;
    const char *folder, *output_folder;
    CsvTable table;
    char separator;
    const CsvRow *header; /* may be NULL */
    unsigned titled_roles;
    int output_column;
    Names ignored; /* the titles of such columns */
} Manifest;

static int count_pictures(const CsvTable *table)
{
    int count = 0;
    for (const CsvRow *row = table->rows; row - table->rows < table->count; row++)
        for (int column = 0; row->cells.count > 1 && column < row->cells.count; column++)
            count += has_picture_ending(csv_cell(row, column));
    return count;
}

/* The separator is the one that sets the most pictures' names apart. */
static DeblurStatus split_cells(Manifest *manifest, const char *text, DeblurError *error)
{
    int most = 0;
    for (const char *separator = "\t;, "; *separator; separator++) {
        CsvTable table = {0};
        const DeblurStatus status = csv_table_parse(&table, text, *separator, true, error);
        const int count = count_pictures(&table);
        if (count > most) {
            most = count;
            manifest->separator = *separator;
            csv_table_free(&manifest->table);
            manifest->table = table;
        } else {
            csv_table_free(&table);
        }
        TRY(status);
    }
    return DEBLUR_OK;
}

/* Makes one cell of a blur that was typed as on the command line, and so holds the separator. A number that
 * has a column of its own stays there. */
static DeblurStatus rejoin_blurs(const Manifest *manifest, CsvRow *row, DeblurError *error)
{
    Names *cells = &row->cells;
    for (int k = 0; k + 1 < cells->count; k++) {
        const bool has_spare_cells = !manifest->header || cells->count > manifest->header->cells.count;
        const bool is_spaced = manifest->separator == ' ' && is_bare_keyword(cells->items[k]);
        const bool is_cut = strchr(",;", manifest->separator) && has_spare_cells &&
                            is_cut_blur(cells->items[k], cells->items[k + 1]);
        if (!is_spaced && !is_cut)
            continue;
        Buffer whole = {0};
        buffer_printf(&whole, "%s%c%s", cells->items[k], manifest->separator, cells->items[k + 1]);
        if (whole.failed)
            return FAIL_MEMORY(error);
        if (is_cut)
            print_note(
                "line %d, column %d of the manifest: \"%.60s\" is read as one blur; quotes would say so",
                row->line, k + 1, buffer_text(&whole));
        free(cells->items[k]);
        free(cells->items[k + 1]);
        cells->items[k] = (char *)whole.bytes;
        cells->count--;
        memmove(cells->items + k + 1, cells->items + k + 2,
                (size_t)(cells->count - k - 1) * sizeof *cells->items);
        k--;
    }
    return DEBLUR_OK;
}

static DeblurStatus add_blur(const Manifest *manifest, Job *job, DeblurFamily family, char *value,
                             DeblurError *error)
{
    if (family == DEBLUR_ANY_BLUR) {
        job->automatic = true;
        return *value ? family_find(value, &job->family, error) : DEBLUR_OK;
    }
    if (!*value)
        return FAIL(error, DEBLUR_ERROR_DATA, "the blur has no value; write both in one cell, as in: disk 6");
    if (!job->blurs && !(job->blurs = allocate(1, sizeof *job->blurs)))
        return FAIL_MEMORY(error);
    if (family == DEBLUR_DISK && strchr(value, ','))
        *strchr(value, ',') = '.'; /* with one value, a comma can only be a decimal mark */
    return blurs_add(job->blurs, family, manifest->folder, value, error);
}

static DeblurStatus add_blurs(const Manifest *manifest, Job *job, const char *cell, DeblurError *error)
{
    Buffer lines = {0};
    append_blurs(&lines, cell);
    DeblurStatus status = lines.failed ? FAIL_MEMORY(error) : DEBLUR_OK;
    for (char *rest = (char *)lines.bytes, *text; !status && (text = strsep(&rest, "\n"));) {
        DeblurFamily family;
        char *value = (char *)after_keyword(text, &family);
        status = value ? add_blur(manifest, job, family, text_trim(value), error)
                       : FAIL(error, DEBLUR_ERROR_DATA, "\"%.40s\" is not a blur", text);
    }
    buffer_free(&lines);
    return status;
}

static DeblurStatus add_file(Names *names, const char *folder, const char *cell, DeblurError *error)
{
    return names_add_path(names, path_is_stream(cell) && !folder ? "." : folder, cell, error);
}

static bool names_file(const Manifest *manifest, const char *cell)
{
    Names path = {0};
    const bool is_file = has_picture_ending(cell) || (!names_add_path(&path, manifest->folder, cell, NULL) &&
                                                      is_regular_file(path.items[0]));
    names_free(&path);
    return is_file;
}

/* Past the last title, and without a header, a row has shots and blurs in any order. */
static unsigned role_of_column(const Manifest *manifest, int column)
{
    const CsvRow *header = manifest->header;
    if (column == manifest->output_column)
        return HOLDS_OUTPUT;
    if (!header)
        return HOLDS_SHOTS | HOLDS_BLURS;
    const unsigned role = role_of_title(csv_cell(header, min_int(column, header->cells.count - 1)));
    if (role == HOLDS_OUTPUT)
        return UNKNOWN_ROLE;
    return column >= header->cells.count && (role & (HOLDS_SHOTS | HOLDS_BLURS)) ? HOLDS_SHOTS | HOLDS_BLURS
                                                                                 : role;
}

static DeblurStatus ignore_column(Manifest *manifest, int column, DeblurError *error)
{
    const char *title = csv_cell(manifest->header, column);
    return names_hold(&manifest->ignored, title) ? DEBLUR_OK : names_add(&manifest->ignored, title, error);
}

/* *is_stray: the cell is a shot or a blur, though the header has another column for those. */
static DeblurStatus read_cell(Manifest *manifest, Job *job, int column, char *cell, bool *is_stray,
                              DeblurError *error)
{
    const unsigned role = role_of_column(manifest, column);
    if (role == HOLDS_OUTPUT)
        return add_file(&job->output, manifest->output_folder, cell, error);
    const bool is_file = names_file(manifest, cell);
    const bool is_blur = starts_blur(cell) && !(role == HOLDS_SHOTS && is_file && !has_picture_ending(cell));
    if (role == HOLDS_REMARKS || (role == UNKNOWN_ROLE && !is_file && (!is_blur || is_bare_keyword(cell))))
        return ignore_column(manifest, column, error);
    *is_stray = role == UNKNOWN_ROLE && (manifest->titled_roles & (is_blur ? HOLDS_BLURS : HOLDS_SHOTS));
    if (is_blur)
        return add_blurs(manifest, job, cell, error);
    if (role & HOLDS_KERNEL_FILES)
        return add_blur(manifest, job, DEBLUR_SHAKE, cell, error);
    if (!is_file && (role == HOLDS_BLURS || number_parse(cell, '.', &(double){0})))
        return FAIL(error, DEBLUR_ERROR_DATA,
                    "\"%.40s\" is neither a blur nor a file; keep a blur in one cell, as in \"disk 2.5\", "
                    "and give other columns a title",
                    cell);
    return add_file(&job->shots, manifest->folder, cell, error);
}

static DeblurStatus check_job(const Job *job, DeblurError *error)
{
    if (job->output.count == 0 || job->shots.count == 0)
        return FAIL(error, DEBLUR_ERROR_DATA,
                    "expected an output, a shot and a blur, as in: out.png,in.png,disk 6");
    if (job->automatic && job->blurs)
        return FAIL(error, DEBLUR_ERROR_DATA, "the row has both \"auto\" and a blur; keep one");
    return job->blurs ? check_pairing(job->blurs->values.count, job->shots.count, error) : DEBLUR_OK;
}

static DeblurStatus read_row(Manifest *manifest, CsvRow *row, DeblurError *error)
{
    Job *job = job_list_add(manifest->list);
    TRY(job ? rejoin_blurs(manifest, row, error) : FAIL_MEMORY(error));
    int stray = -1;
    for (int column = 0; column < row->cells.count; column++) {
        char *cell = row->cells.items[column];
        bool is_stray = false;
        if (*cell && strcmp(cell, "+") != 0 && read_cell(manifest, job, column, cell, &is_stray, error)) {
            error_prefix(error, "line %d, column %d", row->line, column + 1);
            return error->status = DEBLUR_ERROR_DATA;
        }
        stray = is_stray ? column : stray;
    }
    /* Such a cell surely belongs to the job only if each shot then has its blur. */
    if (stray >= 0 && !(job->blurs && job->blurs->values.count == job->shots.count))
        return FAIL(error, DEBLUR_ERROR_DATA,
                    "line %d, column %d: \"%.40s\" may be part of the job or a remark; title its column "
                    "\"shot\", \"blur\" or \"note\"",
                    row->line, stray + 1, csv_cell(row, stray));
    if (!check_job(job, error))
        return DEBLUR_OK;
    error_prefix(error, "line %d", row->line);
    return error->status = DEBLUR_ERROR_DATA;
}

static DeblurStatus read_header(Manifest *manifest, DeblurError *error)
{
    const CsvRow *header = manifest->header;
    for (int column = 0; column < header->cells.count; column++)
        manifest->titled_roles |= role_of_title(csv_cell(header, column));
    if (find_output_column(header, &manifest->output_column, error)) {
        error_prefix(error, "line %d", header->line);
        return DEBLUR_ERROR_DATA;
    }
    if (manifest->output_column >= 0)
        return DEBLUR_OK;
    print_note("line %d of the manifest names no column \"output\", so the first is taken for it",
               header->line);
    manifest->output_column = 0;
    /* Without a title that is known, the line may be a heading. */
    manifest->header = manifest->titled_roles ? header : NULL;
    return DEBLUR_OK;
}

static DeblurStatus read_rows(Manifest *manifest, DeblurError *error)
{
    const CsvTable *table = &manifest->table;
    int first = 0;
    for (; first < table->count && !count_pictures(&(CsvTable){&table->rows[first], 1}); first++)
        manifest->header = is_header(&table->rows[first]) ? &table->rows[first] : manifest->header;
    if (!table->rows || first == table->count)
        return FAIL(error, DEBLUR_ERROR_DATA,
                    "the manifest has no jobs; write rows such as: out.png,in.png,disk 6");
    if (manifest->header)
        TRY(read_header(manifest, error));
    for (int k = first; k < table->count; k++)
        TRY(read_row(manifest, &table->rows[k], error));
    for (int k = 0; k < manifest->ignored.count; k++)
        print_note("the manifest's column \"%.40s\" names neither shots nor blurs, and is ignored",
                   manifest->ignored.items[k]);
    return DEBLUR_OK;
}

DeblurStatus manifest_parse(JobList *list, const unsigned char *bytes, size_t size, const char *folder,
                            const char *output_folder, DeblurError *error)
{
    Manifest manifest = {.list = list, .folder = folder, .output_folder = output_folder};
    Buffer text = {0};
    DeblurStatus status = text_decode(bytes, size, &text, error);
    if (!status)
        status = split_cells(&manifest, buffer_text(&text), error);
    if (!status)
        status = read_rows(&manifest, error);
    csv_table_free(&manifest.table);
    names_free(&manifest.ignored);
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
