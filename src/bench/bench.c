#include "bench/bench.h"

#include <stdlib.h>
#include <string.h>

#include "bench/combinations.h"
#include "bench/conditions.h"
#include "core/memory.h"
#include "core/numeric.h"
#include "core/progress.h"
#include "core/threads.h"
#include "format/save.h"
#include "options/values.h"
#include "pipeline/simulate.h"
#include "report/montage.h"

enum { MOST_VARIANTS = 4096, MOST_RUNS = 200000 };

static int count_combinations(const Bench *bench)
{
    return (int)(bench->combinations.size / sizeof(uint64_t));
}

static const Variant *variant_of(const Bench *bench, const Entry *entry)
{
    return (const Variant *)bench->variants.bytes + entry->variant;
}

static bool is_own(const Bench *bench, const Entry *entry)
{
    return names_hold(&bench->task.sweep->own_solvers, variant_of(bench, entry)->solver);
}

/* Everything that one run needs. It must stay where it is. */
typedef struct BenchJob {
    VariantStore store;
    DeblurOptions options;
    BenchRun run;
    Record record;
    Progress *progress;
    double share, done; /* of the whole work, and of this run */
} BenchJob;

static DeblurStatus prepare_job(BenchJob *job, const Bench *bench, Entry *entry, const DeblurImage *sharp,
                                DeblurError *error)
{
    const BenchTask *task = &bench->task;
    *job = (BenchJob){.options = *task->options, .run = {.sharp = sharp}};
    job->record =
        (Record){entry, task->keeping, job->options.target_psnr, sharp, job->options.depth, job->run.kernels};
    job->record.keeping.exhibits &= entry->scene == 0 && entry->seed_index == 0;
    job->options.target_psnr = 0;
    job->options.shows_iterates = needs_iterates(task->keeping);
    TRY(variant_apply(variant_of(bench, entry), &job->store, &job->options, error));
    TRY(sweep_apply_noise(task->sweep, entry->setup / count_combinations(bench), entry->seed_index,
                          &job->options, error));
    if (is_own(bench, entry)) {
        job->options.solver = "forward-backward"; /* whose schedule it gets */
        job->options.tile_size = -1;
    }
    const uint64_t combination =
        ((const uint64_t *)bench->combinations.bytes)[entry->setup % count_combinations(bench)];
    for (int i = 0; i < task->kernel_count; i++)
        if (combination >> i & 1)
            job->run.kernels[job->run.count++] = task->kernels[i];
    return plan_experiment(&job->run.plan, &job->options, sharp, error);
}

/* The names say only what differs between runs. */
static void name_entry(const Bench *bench, Entry *entry)
{
    const Sweep *sweep = bench->task.sweep;
    const Variant *variant = variant_of(bench, entry);
    buffer_append_text(&entry->picture, bench->task.pictures[entry->scene].name);
    buffer_append_text(&entry->solver, variant->solver);
    buffer_append_text(&entry->setup_name, buffer_text(&entry->blurs));
    if (sweep->noises.count > 1)
        buffer_printf(&entry->setup_name, ", noise %s", buffer_text(&entry->added_noise));
    buffer_append_text(&entry->variant_name, variant->solver);
    if (sweep->priors.count > 1)
        buffer_printf(&entry->variant_name, " prior=%s", variant->prior);
    for (int k = 0; k < variant->count; k++)
        if (variant->settings[k]->values.count > 1)
            buffer_printf(&entry->variant_name, " %s=%s", variant->settings[k]->name, variant->values[k]);
}

static DeblurStatus plan_entry(Bench *bench, Entry *entry, const DeblurImage *sharp, DeblurError *error)
{
    const char *solver = variant_of(bench, entry)->solver;
    for (int k = 0; is_own(bench, entry) && k < variant_of(bench, entry)->count; k++)
        if (strcmp(variant_of(bench, entry)->settings[k]->name, EPSILON_SETTING) != 0)
            return USAGE(error, "%s has no parameter \"%s\"", solver,
                         variant_of(bench, entry)->settings[k]->name);
    BenchJob job;
    TRY(prepare_job(&job, bench, entry, sharp, error));
    TRY(check_snapshots(bench->task.keeping, job.run.plan.method.iterations, error));
    TRY(note_conditions(entry, &job.options, FOR_EXPERIMENT, bench->task.flags->start, error));
    for (int i = 0; i < job.run.count; i++)
        TRY(record_blur(&job.record, job.run.kernels[i], error));
    name_entry(bench, entry);
    const bool has_floats = job.run.plan.method.exact_depth == 32;
    return record_name_files(&job.record, bench->count, has_floats, &bench->outputs, error);
}

/* A bad last picture must not cost the runs before it. */
static DeblurStatus check_picture(const Bench *bench, int scene, const DeblurImage *sharp, DeblurError *error)
{
    const DeblurImage *start = bench->task.options->starting_picture;
    DeblurRegion inside;
    DeblurStatus status = image_check_finite(sharp, error);
    if (!status && start && (status = image_check_same_shape(sharp, start, error)))
        error_prefix(error, "the picture and the start");
    if (!status && scene == 0)
        status = image_check_part(sharp, "inset", bench->task.flags->inset, &inside, error);
    if (status)
        error_prefix(error, "%s", bench->task.pictures[scene].name);
    return status;
}

static DeblurStatus plan_picture(Bench *bench, int scene, int variants, int setups, int seeds,
                                 DeblurError *error)
{
    const BenchPicture *picture = &bench->task.pictures[scene];
    DeblurImage *loaded = NULL;
    if (!picture->image)
        TRY(deblur_image_load(picture->name, &loaded, error));
    const DeblurImage *sharp = picture->image ? picture->image : loaded;
    bench->most_samples = fmax(bench->most_samples, (double)image_samples(sharp));
    DeblurStatus status = check_picture(bench, scene, sharp, error);
    for (int k = 0; !status && k < variants * setups * seeds; k++) {
        Entry *entry = &bench->entries[bench->count++];
        *entry = entry_new();
        entry->scene = scene;
        entry->variant = k / seeds / setups;
        entry->setup = k / seeds % setups;
        entry->seed_index = k % seeds;
        status = plan_entry(bench, entry, sharp, error);
    }
    deblur_image_free(loaded);
    return status;
}

DeblurStatus bench_plan(Bench *bench, const BenchTask *task, DeblurError *error)
{
    *bench = (Bench){*task};
    const Sweep *sweep = task->sweep;
    TRY(list_combinations(&bench->combinations, task->flags->combinations, task->kernel_count, error));
    TRY(sweep_variants(sweep, solver_name(task->options, FOR_EXPERIMENT), MOST_VARIANTS, &bench->variants,
                       error));
    const int variants = (int)(bench->variants.size / sizeof(Variant)),
              seeds = max_int(sweep->seeds.count, 1);
    const double setups = (double)count_combinations(bench) * max_int(sweep->noises.count, 1);
    const double runs = setups * variants * seeds * task->picture_count;
    if (runs > MOST_RUNS)
        return USAGE(error, "that makes %.0f runs, and at most %d can be compared; split the work", runs,
                     MOST_RUNS);
    if (setups * variants > MOST_IN_MONTAGE && task->flags->montage)
        return USAGE(error, "a montage shows at most %d results, not %.0f; choose fewer", MOST_IN_MONTAGE,
                     setups * variants);
    bench->task.keeping.exhibits &= setups * variants <= MOST_IN_MONTAGE;
    bench->entries = allocate((size_t)runs, sizeof *bench->entries);
    if (!bench->entries)
        return FAIL_MEMORY(error);
    for (int scene = 0; scene < task->picture_count; scene++)
        TRY(plan_picture(bench, scene, variants, (int)setups, seeds, error));
    return DEBLUR_OK;
}

static bool on_progress(void *context, double fraction)
{
    BenchJob *job = context;
    const double step = (fraction - job->done) * job->share;
    job->done = fraction;
    return progress_advance(job->progress, step, job->record.failure.status ? &job->record.failure : NULL);
}

static void on_iteration(void *context, const DeblurIteration *iteration)
{
    record_iteration(&((BenchJob *)context)->record, iteration);
}

static void on_note(void *context, const char *text)
{
    const BenchJob *job = context;
    const Entry *entry = job->record.entry;
#pragma omp critical(bench_note)
    note(&job->progress->listener, "%s, %s, %s: %s", buffer_text(&entry->picture),
         buffer_text(&entry->setup_name), buffer_text(&entry->variant_name), text);
}

static DeblurStatus run_job(const Bench *bench, Entry *entry, const DeblurImage *sharp, Progress *progress,
                            DeblurError *error)
{
    BenchJob job;
    TRY(prepare_job(&job, bench, entry, sharp, error));
    job.progress = progress;
    job.share = 1.0 / bench->count;
    job.run.plan.listener =
        (Listener){&job, on_progress, on_iteration, on_note, on_note, .start = 0, .end = 1};
    const BenchRun *run = &job.run;
    DeblurResult *result = NULL;
    DeblurStatus status = is_own(bench, entry)
                              ? bench->task.run_own(bench->task.options->context, buffer_text(&entry->solver),
                                                    run, &result, error)
                              : run_experiment(&run->plan, sharp, run->kernels, run->count, &result, error);
    if (!status) {
        const FormatId saved_as = run->plan.method.exact_depth == 32 ? FORMAT_TIFF : FORMAT_PNG;
        status = format_round_trip(format_by_id(saved_as), &result->image, &job.options, error);
    }
    if (!status)
        status = record_result(&job.record, result, result->blurred, run->count, sharp, image_region(sharp),
                               error);
    deblur_result_free(result);
    on_progress(&job, 1);
    return status;
}

/* How a run ended. */
typedef struct RunEnding {
    bool has_row;
    DeblurStatus setback;
} RunEnding;

static RunEnding run_entry(const Bench *bench, Entry *entry, Progress *progress)
{
    if (!progress_advance(progress, 0, NULL))
        return (RunEnding){.has_row = false};
    const BenchPicture *picture = &bench->task.pictures[entry->scene];
    DeblurImage *loaded = NULL;
    DeblurError error;
    DeblurStatus status = picture->image ? DEBLUR_OK : deblur_image_load(picture->name, &loaded, &error);
    if (!status)
        status = run_job(bench, entry, picture->image ? picture->image : loaded, progress, &error);
    deblur_image_free(loaded);
    if (!status)
        return (RunEnding){.has_row = true};
    if (status != DEBLUR_ERROR_DIVERGED && status != DEBLUR_ERROR_ARGUMENT) {
        progress_advance(progress, 0, &error);
        return (RunEnding){.has_row = false};
    }
    buffer_append_text(&entry->message, error.message);
    buffer_truncate(&entry->output, 0);
    entry->iterate_psnr = entry->iterations_to_exact = entry->seconds = NAN;
    return (RunEnding){true, status};
}

/* A thread for each run is fastest, unless they are too few or too large. One worker has all threads. */
static int count_workers(const Bench *bench)
{
    const double planes = 60 + 25.0 * bench->task.kernel_count;
    const double fitting = memory_available() / 2 / (planes * sizeof(float) * bench->most_samples);
    const int workers = (int)clamp(fitting, 1, min_int(team_size(), bench->count));
    return 2 * workers > team_size() ? workers : 1;
}

static void keep_finished(Bench *bench, const RunEnding *endings)
{
    int kept = 0;
    for (int k = 0; k < bench->count; k++) {
        Entry *entry = &bench->entries[k];
        if (endings[k].setback && !bench->setback.status)
            error_set(&bench->setback, endings[k].setback, "%s", buffer_text(&entry->message));
        if (endings[k].has_row)
            bench->entries[kept++] = *entry;
        else
            entry_free(entry);
    }
    bench->count = kept;
}

DeblurStatus bench_run(Bench *bench, DeblurError *error)
{
    RunEnding *endings = allocate((size_t)bench->count, sizeof *endings);
    if (!endings)
        return FAIL_MEMORY(error);
    const Listener listener = listener_of(bench->task.options);
    Progress progress = progress_start(&listener);
    const int workers = count_workers(bench);
    /* Even a team of one would make the loops inside a run nested, and so slower. */
    if (workers > 1) {
#pragma omp parallel for num_threads(workers) schedule(dynamic)
        for (int k = 0; k < bench->count; k++)
            if (!is_own(bench, &bench->entries[k]))
                endings[k] = run_entry(bench, &bench->entries[k], &progress);
    }
    for (int k = 0; k < bench->count; k++)
        if (workers == 1 || is_own(bench, &bench->entries[k]))
            endings[k] = run_entry(bench, &bench->entries[k], &progress);
    keep_finished(bench, endings);
    free(endings);
    return progress_status(&progress, error);
}

void bench_free(Bench *bench)
{
    for (int k = 0; k < bench->count; k++)
        entry_free(&bench->entries[k]);
    free(bench->entries);
    buffer_free(&bench->variants);
    buffer_free(&bench->combinations);
    names_free(&bench->outputs);
}
