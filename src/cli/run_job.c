#include "cli/run_job.h"

#include "bench/conditions.h"
#include "cli/backup.h"
#include "cli/band_job.h"
#include "cli/files.h"
#include "cli/finding.h"
#include "cli/stack_job.h"
#include "cli/summary.h"
#include "cli/work.h"
#include "core/clock.h"
#include "core/file.h"
#include "core/memory.h"
#include "format/format.h"
#include "pipeline/strays.h"
#include "restore/method.h"

#define BATCH_FORM "deblur restore --auto -o sharp FILE..."

static DeblurStatus load_all(Work *work, double pixel_limit, DeblurError *error)
{
    const Job *job = work->job;
    const char *first = job->shots.items[0];
    DeblurOptions *options = &work->recorder->options;
    TRY(image_load_within(first, pixel_limit / work->count,
                          job->automatic && !is_regular_file(first) ? &work->first_file : NULL,
                          &work->images[0], error));
    for (int i = 1; i < work->count; i++) {
        const DeblurStatus status = image_load_alike(job->shots.items[i], pixel_limit / work->count,
                                                     work->images[0], first, &work->images[i], error);
        if (status && work->images[i] && work->recorder->alone) {
            const DeblurError cause = *error;
            return FAIL(error, status, "%s; to restore each on its own: " BATCH_FORM, cause.message);
        }
        TRY(status);
    }
    for (int i = 0; i < work->count; i++)
        work->shots[i].image = work->images[i];
    if (job->reference.count)
        TRY(image_load_alike(job->reference.items[0], pixel_limit, work->images[0], first, &work->reference,
                             error));
    options->reference = work->reference;
    const Format *format;
    return format_for_output(job->output.items[0], options->crop.width ? NULL : work->images[0], options,
                             &format, error);
}

/* "restore --auto *.jpg" names the last photo as the output of all the others. */
static DeblurStatus refuse_forgotten_output(const Work *work, DeblurError *error)
{
    const Names *shots = &work->job->shots;
    const char *output = work->job->output.items[0];
    int stray = 0;
    if (work->count > 1 && work->recorder->alone && is_precious(output))
        TRY(find_stray((const DeblurImage *const *)work->images, work->count, &stray, error));
    if (!stray)
        return DEBLUR_OK;
    return USAGE(error,
                 "%s and %s show different scenes, and the last name, %s, would be their output; to restore "
                 "each on its own: " BATCH_FORM,
                 path_display(shots->items[0]), path_display(shots->items[stray]), output);
}

static DeblurStatus save_result(Work *work, DeblurError *error)
{
    const char *output = work->job->output.items[0];
    work->recorder->is_copy = can_copy_shot(work->result, work->images[0], work->job->shots.items[0], output,
                                            &work->recorder->options);
    if (!work->recorder->is_copy)
        return deblur_image_save(work->result->image, output, &work->recorder->options, error);
    if (!work->first_file.size)
        TRY(file_read(work->job->shots.items[0], &work->first_file, error));
    return file_write(output, &work->first_file, error);
}

static DeblurStatus run_whole(Work *work, double pixel_limit, DeblurError *error)
{
    TRY(load_all(work, pixel_limit, error));
    TRY(refuse_forgotten_output(work, error));
    TRY(work_restore(work, error));
    TRY(save_result(work, error));
    return recorder_finish(work->recorder, work->result, work->images, work->count, work->reference,
                           work->job->output.items[0], error);
}

/* A picture's way from file to file. */
static DeblurStatus run_picture(Work *work, double pixel_limit, DeblurError *error)
{
    const double started = clock_seconds();
    Recorder *recorder = work->recorder;
    const char *hindrance = NULL;
    if (isinf(pixel_limit))
        TRY(run_if_large(work, &hindrance, error));
    const DeblurStatus status = work->result ? DEBLUR_OK : run_whole(work, pixel_limit, error);
    if (status && hindrance && is_for_want_of_memory(error)) {
        const DeblurError cause = *error;
        return FAIL(error, status, "%s; it cannot be restored in bands with %s", cause.message, hindrance);
    }
    TRY(status);
    recorder->entry->seconds = clock_seconds() - started;
    buffer_append_text(&recorder->entry->status, work->result->unchanged ? "unchanged" : "done");
    if (recorder->alone)
        print_summary(recorder, work->count, work->result);
    return DEBLUR_OK;
}

DeblurStatus job_run(const Job *job, Recorder *recorder, double pixel_limit, DeblurError *error)
{
    if (job->shots.count < 1 || job->shots.count > DEBLUR_MAX_SHOTS)
        return USAGE(error, "a scene has from 1 to %d shots, not %d", DEBLUR_MAX_SHOTS, job->shots.count);
    buffer_append_text(&recorder->entry->solver, solver_name(&recorder->options, FOR_RESTORATION));
    TRY(note_conditions(recorder->entry, &recorder->options, FOR_RESTORATION, NULL, error));
    bool is_stack = false;
    TRY(run_if_stack(job, recorder, pixel_limit, &is_stack, error));
    if (is_stack)
        return DEBLUR_OK;
    Work work = {.job = job, .recorder = recorder, .count = job->shots.count};
    const DeblurStatus status = run_picture(&work, pixel_limit, error);
    work_free(&work);
    return status;
}
