/* deblur compare: the experiment for each picture, combination of blurs and solver. */
#include <stdlib.h>
#include <string.h>

#include "cli/commands.h"
#include "cli/console.h"
#include "cli/files.h"
#include "cli/recorder.h"
#include "cli/reports.h"
#include "core/file.h"
#include "core/memory.h"
#include "pipeline/check.h"
#include "report/table.h"
#include "restore/method.h"

enum { MOST_BLURS_TO_COMBINE = 6, MAX_COMBINATIONS = 4096 };

typedef struct Comparison {
    uint64_t combinations[MAX_COMBINATIONS]; /* a bit for each blur */
    int combination_count;
    DeblurSetting *settings; /* of the solver in hand */
    Entry *entries;
    int count, total;
    bool diverged;
} Comparison;

/* The single blurs come first, then the pairs, and so on. */
static DeblurStatus list_all_combinations(Comparison *comparison, int blurs, DeblurError *error)
{
    if (blurs > MOST_BLURS_TO_COMBINE)
        return USAGE(error, "%d blurs make too many combinations; choose some, as in --combinations 1,2,1+2",
                     blurs);
    for (int size = 1; size <= blurs; size++)
        for (unsigned set = 1; set < 1U << blurs; set++)
            if (__builtin_popcount(set) == size)
                comparison->combinations[comparison->combination_count++] = set;
    return DEBLUR_OK;
}

static DeblurStatus parse_combinations(Comparison *comparison, const char *list, int blurs,
                                       DeblurError *error)
{
    for (const char *text = list; comparison->combination_count < MAX_COMBINATIONS; text++) {
        char *end;
        const long blur = strtol(text, &end, 10);
        text = end + strspn(end, " ");
        if (blur < 1 || blur > blurs || !strchr(",+", *text))
            return USAGE(error, "--combinations %s: expected the blurs' numbers from 1 to %d, as in 1,2,1+2",
                         list, blurs);
        comparison->combinations[comparison->combination_count] |= (uint64_t)1 << (blur - 1);
        comparison->combination_count += *text != '+';
        if (!*text)
            return DEBLUR_OK;
    }
    return USAGE(error, "--combinations lists more than %d; split the work", MAX_COMBINATIONS);
}

static bool takes_setting(const char *solver_name, const char *name)
{
    const Solver *solver;
    return !solver_find(solver_name, &solver, NULL) && solver_parameter(solver, name);
}

/* A setting goes to the solvers that have it. One that none has goes to all, to be judged there. */
static void choose_solver(const Comparison *comparison, const Arguments *arguments, int index,
                          DeblurOptions *options)
{
    const DeblurOptions *given = arguments->options;
    options->solver = arguments->solvers.items[index];
    options->settings = comparison->settings;
    options->setting_count = 0;
    for (const DeblurSetting *setting = given->settings; setting - given->settings < given->setting_count;
         setting++) {
        bool has_taker = false;
        for (int k = 0; k < arguments->solvers.count; k++)
            has_taker = has_taker || takes_setting(arguments->solvers.items[k], setting->name);
        if (!has_taker || takes_setting(options->solver, setting->name))
            comparison->settings[options->setting_count++] = *setting;
    }
}

static DeblurStatus check_usage(Comparison *comparison, Arguments *arguments, DeblurError *error)
{
    const int blurs = arguments->blurs.values.count;
    if (blurs == 0 || arguments->operands.count == 0)
        return USAGE(error,
                     "expected blurs and sharp pictures, as in: deblur compare -d 6 -m 21,11 sharp.png");
    TRY(arguments->flags.combinations
            ? parse_combinations(comparison, arguments->flags.combinations, blurs, error)
            : list_all_combinations(comparison, blurs, error));
    if (arguments->solvers.count == 0)
        TRY(names_add(&arguments->solvers, solver_name(arguments->options, FOR_EXPERIMENT), error));
    const double total =
        (double)arguments->operands.count * comparison->combination_count * arguments->solvers.count;
    comparison->settings = allocate((size_t)arguments->options->setting_count, sizeof *comparison->settings);
    comparison->entries = total < INT32_MAX ? allocate((size_t)total, sizeof *comparison->entries) : NULL;
    if (!comparison->settings || !comparison->entries)
        return FAIL_MEMORY(error);
    comparison->total = (int)total;
    for (int k = 0; k < arguments->solvers.count; k++) {
        DeblurOptions options = *arguments->options;
        choose_solver(comparison, arguments, k, &options);
        TRY(check_options(&options, FOR_EXPERIMENT, error));
    }
    return arguments_load(arguments, error);
}

static DeblurStatus check_files(const Arguments *arguments, DeblurError *error)
{
    Files files = {0};
    for (int k = 0; k < arguments->operands.count; k++)
        files_read(&files, arguments->operands.items[k]);
    TRY(files_check(&files, arguments, error));
    /* A bad last picture must not cost the runs before it. */
    for (int k = 1; k < arguments->operands.count; k++) {
        DeblurImage *image = NULL;
        if (!path_is_stream(arguments->operands.items[k]))
            TRY(deblur_image_load(arguments->operands.items[k], &image, error));
        deblur_image_free(image);
    }
    return DEBLUR_OK;
}

static DeblurStatus run_one(Comparison *comparison, const Arguments *arguments, const DeblurImage *sharp,
                            Entry *entry, DeblurError *error)
{
    Recorder recorder;
    recorder_init(&recorder, arguments, entry, false);
    recorder.share = 1.0 / comparison->total;
    recorder.start = (comparison->count - 1) * recorder.share;
    recorder.options.target_psnr =
        0; /* every run goes the same distance, and the recorder notes the target */
    choose_solver(comparison, arguments, entry->solver_index, &recorder.options);
    buffer_append_text(&entry->picture, arguments->operands.items[entry->scene]);
    buffer_append_text(&entry->solver, recorder.options.solver);

    const DeblurKernel *kernels[DEBLUR_MAX_SHOTS];
    int count = 0;
    for (int i = 0; i < arguments->blurs.values.count; i++)
        if (comparison->combinations[entry->combination] >> i & 1) {
            kernels[count++] = arguments->blurs.kernels[i];
            TRY(recorder_add_blur(&recorder, arguments->blurs.kernels[i], error));
        }
    DeblurResult *result;
    DeblurStatus status = deblur_simulate(sharp, kernels, count, &recorder.options, &result, error);
    if (!status)
        status = recorder_finish(&recorder, result, result->blurred, count, sharp, "-", error);
    deblur_result_free(result);
    if (status != DEBLUR_ERROR_DIVERGED)
        return status;
    print_warning("%s, %s: %s", buffer_text(&entry->picture), buffer_text(&entry->blurs), error->message);
    comparison->diverged = true;
    return DEBLUR_OK;
}

static DeblurStatus run_picture(Comparison *comparison, const Arguments *arguments, int picture,
                                DeblurError *error)
{
    DeblurImage *sharp;
    DeblurStatus status = deblur_image_load(arguments->operands.items[picture], &sharp, error);
    for (int solver = 0; solver < arguments->solvers.count; solver++)
        for (int combination = 0; !status && combination < comparison->combination_count; combination++) {
            Entry *entry = &comparison->entries[comparison->count++];
            *entry = entry_new();
            entry->scene = picture;
            entry->combination = combination;
            entry->solver_index = solver;
            status = run_one(comparison, arguments, sharp, entry, error);
        }
    deblur_image_free(sharp);
    return status;
}

static DeblurStatus run(Comparison *comparison, Arguments *arguments, DeblurError *error)
{
    TRY(check_usage(comparison, arguments, error));
    TRY(check_files(arguments, error));
    for (int picture = 0; picture < arguments->operands.count; picture++)
        TRY(run_picture(comparison, arguments, picture, error));
    Buffer table = {0};
    table_text(&table, &(Report){.entries = comparison->entries,
                                 .count = comparison->count,
                                 .simulated = true,
                                 .is_for_reader = console_is_read_by_person()});
    if (console_is_read_by_person() && arguments->operands.count == 1)
        print_line("%s", arguments->operands.items[0]);
    print_result("%s", buffer_text(&table));
    const bool failed = table.failed;
    buffer_free(&table);
    TRY(failed ? FAIL_MEMORY(error)
               : write_reports(arguments, comparison->entries, comparison->count, error));
    return comparison->diverged
               ? FAIL(error, DEBLUR_ERROR_DIVERGED, "some runs diverged; their rows are empty")
               : DEBLUR_OK;
}

DeblurStatus command_compare(Arguments *arguments, DeblurError *error)
{
    Comparison comparison = {0};
    const DeblurStatus status = run(&comparison, arguments, error);
    for (int k = 0; k < comparison.count; k++)
        entry_free(&comparison.entries[k]);
    free(comparison.entries);
    free(comparison.settings);
    return status;
}
