#include "restore/solve.h"

#include <stdlib.h>

#include "blur/kernel.h"
#include "core/clock.h"
#include "core/memory.h"
#include "core/numeric.h"
#include "core/progress.h"
#include "core/threads.h"
#include "image/metrics.h"
#include "restore/meter.h"

typedef struct Record {
    Reading reading;
    double seconds;
} Record;

typedef struct Job {
    const Scene *scene;
    const Listener *listener;
    DeblurRegion region, blurred; /* of the result, and the part of it to solve for */
    DeblurResult *result;
    Schedule schedule;
    Layout layout;
    int tiles, workers;
    Record *records; /* by tile, then iteration; NULL when there is one tile, which reports as it goes */

    bool met_rule; /* a stopping rule ended the run */

    Progress progress;
} Job;

typedef struct TileRun {
    Job *job;
    int index;
    Tile *tile;
    Meter meter;
    double started;
} TileRun;

static bool needs_readings(const Job *job)
{
    return job->listener->monitor || can_stop(job->schedule.method.stopping);
}

/* Returns whether a stopping rule holds. */
static bool report(const Job *job, int index, Record record)
{
    const StoppingRule rule = job->schedule.method.stopping;
    const double samples = (double)job->blurred.width * job->blurred.height * job->result->image->channels;
    const bool sharp = job->scene->reference != NULL;
    const double psnr = record.reading.error > 0 ? psnr_from_error(record.reading.error, samples)
                                                 : psnr_of_exact(samples, 32);
    const DeblurIteration iteration = {.index = index,
                                       .psnr = sharp ? psnr : NAN,
                                       .cauchy_error = sqrt(record.reading.step),
                                       .figure_error = sharp ? sqrt(record.reading.error) : NAN,
                                       .residual = sharp ? NAN : sqrt(record.reading.residual / samples),
                                       .seconds = record.seconds,
                                       .exact = record.reading.exact,
                                       .image =
                                           job->schedule.method.shows_iterates ? job->result->image : NULL};
    if (job->listener->monitor)
        job->listener->monitor(job->listener->context, &iteration);
    return (index > 0 && iteration.cauchy_error < rule.tolerance) ||
           (rule.target_psnr > 0 && iteration.psnr >= rule.target_psnr);
}

static Record *record_of(const Job *job, int tile, int index)
{
    return &job->records[at(index, tile, job->schedule.method.iterations + 1)];
}

static void report_sums(const Job *job)
{
    for (int index = 0; index <= job->schedule.method.iterations; index++) {
        Record sum = {.reading.exact = true};
        for (int tile = 0; tile < job->tiles; tile++) {
            const Record *record = record_of(job, tile, index);
            sum.reading.step += record->reading.step;
            sum.reading.error += record->reading.error;
            sum.reading.residual += record->reading.residual;
            sum.reading.exact &= record->reading.exact;
            sum.seconds += record->seconds / job->workers;
        }
        report(job, index, sum);
    }
}

/* Returns whether every sample is finite. */
static bool store_core(const Job *job, const Tile *tile, const float *x)
{
    const DeblurRegion core = tile->place.core;
    const DeblurImage *image = job->result->image;
    float *planes = tile_picture(tile, tile_pixels(tile, x));
    const Tone tone = job->scene->tone;
    bool finite = true;
    for (int c = 0; c < image->channels; c++)
        for (int y = core.y; y < core.y + core.height; y++) {
            const float *from = tile_core_row(tile, planes + c * tile->shape.spacing, y - core.y);
            float *to = image_plane(image, c) + at(core.x - job->region.x, y - job->region.y, image->width);
            tone_row_to_file(&tone, to, from, core.width);
            finite &= all_finite(to, (size_t)core.width);
        }
    return finite;
}

static bool monitor(void *context, int done, const void *x, double last_step)
{
    TileRun *run = context;
    Job *job = run->job;
    bool stops = false;
    if (run->index == 0)
        job->result->iterations = done;
    if (needs_readings(job)) {
        const double paused = clock_seconds();
        const Record record = {meter_read(&run->meter, done, x, last_step), paused - run->started};
        if (job->schedule.method.shows_iterates)
            store_core(job, run->tile, x);
        if (job->records)
            *record_of(job, run->index, done) = record;
        else
            stops = job->met_rule = report(job, done, record);
        run->started += clock_seconds() - paused; /* measuring is no part of the method's time */
    }
    const double share = done > 0 ? 1.0 / job->tiles / job->schedule.method.iterations : 0;
    return progress_advance(&job->progress, share, NULL) && !stops;
}

static void prepare(void *context, int n, const void *x)
{
    tile_prepare(((TileRun *)context)->tile, n, x);
}

/* Undoing a blur of n taps gathers light, and can raise the norm by the square root of n. Far more is a
 * runaway. */
static double largest_growth(const Scene *scene)
{
    double taps = 1;
    for (int i = 0; i < scene->count; i++)
        taps = fmax(taps, (double)kernel_taps(scene->shots[i].kernel));
    return 5 * sqrt(taps) + 10;
}

static DeblurStatus solve_tile(TileRun *run, DeblurError *error)
{
    const Job *job = run->job;
    run->tile = tile_new(job->scene, &job->schedule, layout_place(&job->layout, run->index));
    if (!run->tile || (needs_readings(job) && !meter_init(&run->meter, run->tile, job->scene)))
        return FAIL_MEMORY(error);
    const double norm_limit = largest_growth(job->scene) * (run->tile->usual_norm + 1);
    DeblurProblem problem = tile_problem(run->tile);
    problem.context = run;
    problem.prepare = prepare;
    problem.monitor = monitor;
    TRY(solver_run(job->schedule.method.solver, &problem, run->tile->x, error));
    if (spectral_euclidean_norm(&run->tile->space, run->tile->x) <= norm_limit &&
        store_core(job, run->tile, run->tile->x))
        return DEBLUR_OK;
    return FAIL(error, DEBLUR_ERROR_DIVERGED, "%s diverged; try a smaller step",
                job->schedule.method.solver->info.name);
}

static void restore_tile(Job *job, int index)
{
    TileRun run = {.job = job, .index = index, .started = clock_seconds()};
    DeblurError error;
    if (progress_advance(&job->progress, 0, NULL) && solve_tile(&run, &error))
        progress_advance(&job->progress, 0, &error);
    meter_free(&run.meter);
    tile_free(run.tile);
}

/* A thread per tile is fastest, unless that takes much memory or leaves many idle. One worker has all
 * threads. */
static int count_workers(int tiles, double bytes_each, double bytes_available)
{
    const int threads = team_size();
    const double budget = fmin(fmax(700e6, 100e6 * threads), bytes_available / 2);
    const int workers = (int)clamp(budget / bytes_each, 1, threads);
    const double busy = (double)tiles / divide_up(tiles, workers);
    return busy >= 0.8 * threads ? workers : 1;
}

static DeblurStatus lay_out_tiles(Job *job, DeblurError *error)
{
    job->layout = layout_plan(job->scene, job->blurred, job->schedule.method.tiling);
    job->tiles = layout_count(&job->layout);
    const double each = tile_memory(job->scene, &job->schedule, layout_place(&job->layout, 0));
    const double unwritten = sizeof(float) * (double)image_samples(job->result->image);
    TRY(memory_check(each + unwritten, "restoring this picture", error));
    job->workers = count_workers(job->tiles, each, memory_available() - unwritten);
    if (job->tiles == 1 || !needs_readings(job))
        return DEBLUR_OK;
    job->records =
        allocate((size_t)job->tiles * ((size_t)job->schedule.method.iterations + 1), sizeof *job->records);
    return job->records ? DEBLUR_OK : FAIL_MEMORY(error);
}

static DeblurStatus run_tiles(Job *job, DeblurError *error)
{
    /* Even a team of one would make the loops inside a tile nested, and so slower. */
    if (job->workers == 1) {
        for (int index = 0; index < job->tiles; index++)
            restore_tile(job, index);
    } else {
#pragma omp parallel for num_threads(job->workers) schedule(dynamic)
        for (int index = 0; index < job->tiles; index++)
            restore_tile(job, index);
    }
    TRY(progress_status(&job->progress, error));
    if (job->records)
        report_sums(job);
    const StoppingRule rule = job->schedule.method.stopping;
    if (rule.tolerance > 0 && !job->met_rule)
        note(job->listener, "the tolerance of %g was not reached in %d iterations", rule.tolerance,
             job->result->iterations);
    if (rule.target_psnr > 0 && !job->met_rule)
        note(job->listener, "the target of %g dB was not reached", rule.target_psnr);
    return DEBLUR_OK;
}

DeblurStatus restore_scene(const Scene *scene, DeblurRegion region, const Method *method,
                           const Listener *listener, DeblurResult *result, DeblurError *error)
{
    Job job = {.scene = scene,
               .listener = listener,
               .region = region,
               .blurred = region_intersect(region, scene->shots->blurred),
               .result = result,
               .progress = progress_start(listener)};
    if (job.blurred.width <= 0 || job.blurred.height <= 0)
        return DEBLUR_OK;
    DeblurStatus status = schedule_init(&job.schedule, scene, method, error);
    if (!status)
        status = lay_out_tiles(&job, error);
    if (!status)
        status = run_tiles(&job, error);
    schedule_free(&job.schedule);
    free(job.records);
    return status;
}
