/* deblur compare: the experiment for each picture, combination of blurs and solver. */
#include <stdlib.h>

#include "bench/bench.h"
#include "cli/commands.h"
#include "cli/console.h"
#include "cli/files.h"
#include "cli/job_list.h"
#include "cli/recorder.h"
#include "cli/reports.h"
#include "cli/signals.h"
#include "core/memory.h"
#include "report/table.h"

typedef struct Comparison {
    Names paths;
    BenchPicture *pictures;
    DeblurOptions options;
    Bench bench;
} Comparison;

static DeblurStatus list_paths(Names *paths, const Names *operands, DeblurError *error)
{
    for (int k = 0; k < operands->count; k++) {
        const char *operand = operands->items[k];
        const int before = paths->count;
        TRY(is_folder(operand) ? list_pictures(paths, operand, error) : names_add(paths, operand, error));
        if (paths->count == before)
            return FAIL(error, DEBLUR_ERROR_DATA, "%s holds no pictures", operand);
    }
    return DEBLUR_OK;
}

static DeblurStatus check_files(const Comparison *comparison, const Arguments *arguments, DeblurError *error)
{
    Files files = {0};
    TRY(files_write_results(&files, arguments, &comparison->bench.outputs, error));
    for (int k = 0; k < comparison->paths.count; k++)
        files_read(&files, comparison->paths.items[k]);
    return files_check(&files, arguments, error);
}

/* Of many files, only those in use are in memory. A pipe can be read only once. */
static DeblurStatus load_pictures(Comparison *comparison, DeblurError *error)
{
    const Names *paths = &comparison->paths;
    comparison->pictures = allocate((size_t)paths->count, sizeof *comparison->pictures);
    if (!comparison->pictures)
        return FAIL_MEMORY(error);
    for (int k = 0; k < paths->count; k++) {
        DeblurImage *image = NULL;
        if (paths->count == 1 || !is_regular_file(paths->items[k]))
            TRY(deblur_image_load(paths->items[k], &image, error));
        comparison->pictures[k] = (BenchPicture){paths->items[k], image};
    }
    return DEBLUR_OK;
}

static bool on_progress(void *context, double fraction)
{
    (void)context;
    progress_show(fraction, "comparing");
    return !signal_pending();
}

static void on_note(void *context, const char *text)
{
    (void)context;
    print_note("%s", text);
}

static DeblurStatus plan(Comparison *comparison, Arguments *arguments, DeblurError *error)
{
    if (arguments->blurs.values.count == 0 || arguments->operands.count == 0)
        return USAGE(error,
                     "expected blurs and sharp pictures, as in: deblur compare -d 6 -m 21,11 sharp.png");
    TRY(list_paths(&comparison->paths, &arguments->operands, error));
    TRY(arguments_load(arguments, error));
    TRY(load_pictures(comparison, error));
    comparison->options = *arguments->options;
    comparison->options.progress = on_progress;
    comparison->options.note = on_note;
    const BenchTask task = {.pictures = comparison->pictures,
                            .picture_count = comparison->paths.count,
                            .kernels = blurs_kernels(&arguments->blurs),
                            .kernel_count = arguments->blurs.values.count,
                            .sweep = &arguments->sweep,
                            .options = &comparison->options,
                            .flags = &arguments->flags,
                            .keeping = keeping_for(&arguments->flags)};
    TRY(bench_plan(&comparison->bench, &task, error));
    return check_files(comparison, arguments, error);
}

static DeblurStatus print_table(const Comparison *comparison, DeblurError *error)
{
    const Bench *bench = &comparison->bench;
    const Report report = {bench->entries, bench->count, .simulated = true,
                           .is_for_reader = console_is_read_by_person()};
    for (const Entry *entry = bench->entries; entry < bench->entries + bench->count; entry++)
        if (entry->message.size)
            print_warning("%s, %s: %s", buffer_text(&entry->picture), buffer_text(&entry->setup_name),
                          buffer_text(&entry->message));
    if (report.is_for_reader && comparison->paths.count == 1)
        print_line("%s", comparison->paths.items[0]);
    Buffer table = {0};
    if (report.is_for_reader) {
        append_conditions(&table, bench->entries, bench->count);
        buffer_append_text(&table, "\n");
    }
    table_text(&table, &report);
    print_result("%s", buffer_text(&table));
    const bool failed = table.failed;
    buffer_free(&table);
    return failed ? FAIL_MEMORY(error) : DEBLUR_OK;
}

/* Whatever ends the work, the rows that are finished get written. */
static DeblurStatus run(Comparison *comparison, Arguments *arguments, DeblurError *error)
{
    Bench *bench = &comparison->bench;
    TRY(plan(comparison, arguments, error));
    signals_hold_first();
    const DeblurStatus status = bench_run(bench, error);
    if (bench->count) {
        TRY(print_table(comparison, error));
        TRY(write_reports(arguments, bench->entries, bench->count, error));
    }
    if (status || !bench->setback.status)
        return status;
    if (bench->setback.status == DEBLUR_ERROR_DIVERGED)
        return FAIL(error, DEBLUR_ERROR_DIVERGED, "some runs diverged; their rows are empty");
    return FAIL(error, bench->setback.status, "%s; the rows of such runs are empty", bench->setback.message);
}

DeblurStatus command_compare(Arguments *arguments, DeblurError *error)
{
    Comparison comparison = {0};
    const DeblurStatus status = run(&comparison, arguments, error);
    bench_free(&comparison.bench);
    for (int k = 0; comparison.pictures && k < comparison.paths.count; k++)
        deblur_image_free((DeblurImage *)comparison.pictures[k].image);
    free(comparison.pictures);
    names_free(&comparison.paths);
    return status;
}
