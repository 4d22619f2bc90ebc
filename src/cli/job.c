#include "cli/job.h"

#include <stdlib.h>

#include "cli/backup.h"
#include "cli/console.h"
#include "cli/finding.h"
#include "cli/summary.h"
#include "core/clock.h"
#include "core/file.h"
#include "format/format.h"
#include "format/stack.h"
#include "pipeline/strays.h"
#include "restore/schedule.h"

#define BATCH_FORM "deblur restore --auto -o sharp FILE..."

typedef struct Work {
    const Job *job;
    Recorder *recorder;
    int count;
    int page;         /* of a stack */
    bool was_doubted; /* this page or an earlier one */
    DeblurImage *images[DEBLUR_MAX_SHOTS], *reference;
    DeblurEstimate *estimates[DEBLUR_MAX_SHOTS], chosen[DEBLUR_MAX_SHOTS];
    const DeblurEstimate *used[DEBLUR_MAX_SHOTS]; /* those that are chosen */
    Blurs blurs;                                  /* the job's own, built */
    DeblurKernel *composed;
    DeblurShot shots[DEBLUR_MAX_SHOTS];
    DeblurResult *result;
} Work;

void job_free(Job *job)
{
    names_free(&job->shots);
    names_free(&job->output);
    names_free(&job->reference);
    if (job->blurs)
        blurs_free(job->blurs);
    free(job->blurs);
}

DeblurStatus check_pairing(int blurs, int shots, DeblurError *error)
{
    if (blurs == 0)
        return USAGE(
            error, "no blur given; add --auto to have it found, or name it with -g, -d, -m, --moffat or -k");
    if (blurs != shots && shots != 1)
        return USAGE(error,
                     "%d blur%s for %d shots; give one blur per shot, or -o DIR to restore each on its own",
                     blurs, blurs == 1 ? "" : "s", shots);
    return DEBLUR_OK;
}

static DeblurStatus load_all(Work *work, double pixel_limit, DeblurError *error)
{
    const Job *job = work->job;
    const char *first = job->shots.items[0];
    DeblurOptions *options = &work->recorder->options;
    for (int i = 0; i < work->count; i++) {
        const DeblurStatus status = image_load_alike(job->shots.items[i], pixel_limit / work->count,
                                                     work->images[0], first, &work->images[i], error);
        if (status && work->images[i] && work->recorder->alone)
            return FAIL(
                error, status, "%s; to restore each on its own: " BATCH_FORM,
                (DeblurError[]) { *error } -> message);
        TRY(status);
        work->shots[i].image = work->images[i];
    }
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
    if (work->count > 1 && work->recorder->alone && !work->recorder->arguments->overwrite &&
        is_foreign_picture(output))
        TRY(find_stray((const DeblurImage *const *)work->images, work->count, &stray, error));
    if (!stray)
        return DEBLUR_OK;
    return USAGE(error,
                 "%s and %s show different scenes, and the last name, %s, would be their output; to restore "
                 "each on its own: " BATCH_FORM,
                 path_display(shots->items[0]), path_display(shots->items[stray]), output);
}

static DeblurStatus take_given_blurs(Work *work, DeblurError *error)
{
    const Blurs *own = work->job->blurs, *blurs = own ? &work->blurs : &work->recorder->arguments->blurs;
    for (int k = 0; own && k < own->values.count; k++)
        TRY(blurs_add(&work->blurs, own->families[k], NULL, own->values.items[k], error));
    TRY(blurs_build(&work->blurs, &work->recorder->options, error));
    const int count = blurs->values.count;
    TRY(check_pairing(count, work->count, error));
    for (int i = 0; i < count; i++) {
        work->shots[i].kernel = blurs->kernels[i];
        TRY(recorder_add_blur(work->recorder, blurs->kernels[i], error));
    }
    if (count == work->count)
        return DEBLUR_OK;
    TRY(deblur_kernel_compose(blurs_kernels(blurs), count, &work->composed, error));
    work->shots[0].kernel = work->composed;
    return DEBLUR_OK;
}

static DeblurStatus find_blurs(Work *work, DeblurError *error)
{
    const double search_share = 0.7; /* of the progress bar */
    Recorder *recorder = work->recorder;
    DeblurOptions options = recorder->options;
    options.family = work->job->family;
    look_only_at(recorder->arguments->estimate_from, &options);
    const double share = recorder->share;
    recorder->share = share * search_share;
    recorder->stage = "finding the blur";
    TRY(deblur_estimate_shots((const DeblurImage *const *)work->images, work->count, &options,
                              work->estimates, error));
    for (int i = 0; i < work->count; i++) {
        work->used[i] = &work->chosen[i];
        TRY(choose_guess(recorder->arguments, work->estimates[i], &work->chosen[i], error));
        tell_estimate(recorder, work->job->shots.items[i], work->used[i]);
        TRY(recorder_add_blur(recorder, work->used[i]->kernel, error));
        if (work->page == 0)
            TRY(save_finding(recorder->arguments, work->images[i], work->used[i]->kernel, error));
    }
    recorder->stage = "restoring";
    recorder->start += recorder->share;
    recorder->share = share - recorder->share;
    return DEBLUR_OK;
}

static DeblurStatus restore_loaded(Work *work, DeblurError *error)
{
    const DeblurOptions *options = &work->recorder->options;
    if (work->job->automatic) {
        TRY(find_blurs(work, error));
        TRY(deblur_restore_estimated((const DeblurImage *const *)work->images, work->used, work->count,
                                     options, &work->result, error));
    } else {
        TRY(take_given_blurs(work, error));
        TRY(deblur_restore(work->shots, work->count, options, &work->result, error));
    }
    tell_outcome(work->recorder, &work->job->shots, work->used[0], work->result, &work->was_doubted);
    return DEBLUR_OK;
}

static void work_free(Work *work)
{
    for (int i = 0; i < work->count; i++) {
        deblur_image_free(work->images[i]);
        deblur_estimate_free(work->estimates[i]);
    }
    deblur_image_free(work->reference);
    blurs_free(&work->blurs);
    deblur_kernel_free(work->composed);
    deblur_result_free(work->result);
}

/* A picture's way from file to file. */
static DeblurStatus run_picture(Work *work, double pixel_limit, DeblurError *error)
{
    const double started = clock_seconds();
    Recorder *recorder = work->recorder;
    const char *output = work->job->output.items[0];
    TRY(load_all(work, pixel_limit, error));
    TRY(refuse_forgotten_output(work, error));
    TRY(restore_loaded(work, error));
    TRY(deblur_image_save(work->result->image, output, &recorder->options, error));
    TRY(recorder_finish(recorder, work->result, work->images, work->count, work->reference, output, error));
    recorder->entry->seconds = clock_seconds() - started;
    buffer_append_text(&recorder->entry->status, work->result->unchanged ? "unchanged" : "done");
    if (recorder->alone)
        print_summary(recorder, work->count, work->result);
    return DEBLUR_OK;
}

/* The first page stands for the stack in the reports. */
static DeblurStatus run_page(Work *work, Stack *stack, double pixel_limit, DeblurError *error)
{
    const int page = work->page;
    Recorder *recorder = work->recorder;
    TRY(stack_read(stack, page, pixel_limit, &work->images[0], error));
    work->shots->image = work->images[0];
    const DeblurStatus status = restore_loaded(work, error);
    if (status) {
        error_prefix(error, "page %d", page + 1);
        return status;
    }
    TRY(stack_write(stack, work->result->image, &recorder->options, error));
    if (recorder->alone && prints_figures(recorder->arguments))
        print_line("page %-10d noise %.2f%s", page + 1, work->result->noise[0],
                   work->result->unchanged ? "  unchanged" : "");
    return page ? DEBLUR_OK
                : recorder_finish(recorder, work->result, work->images, 1, NULL, work->job->output.items[0],
                                  error);
}

static DeblurStatus run_stack(const Job *job, Recorder *recorder, Stack *stack, double pixel_limit,
                              DeblurError *error)
{
    const double started = clock_seconds();
    if (job->reference.count)
        return USAGE(error, "%s is a stack, and --reference takes single pictures", job->shots.items[0]);
    TRY(stack_begin_output(stack, job->output.items[0], &recorder->options, error));
    if (recorder->arguments->save_kernel || recorder->arguments->save_grid || recorder->arguments->save_mask)
        print_warning("%s is a stack, whose pages each get a blur of their own; that of the first is saved",
                      job->shots.items[0]);
    bool changed = false, was_doubted = false;
    for (int page = 0; page < stack_pages(stack); page++) {
        Entry spare = entry_new();
        Recorder own = *recorder;
        buffer_append_text(&spare.picture, job->shots.items[0]);
        own.entry = page ? &spare : recorder->entry;
        own.options.context = &own;
        own.options.monitor = page == 0 && (recorder->arguments->log || recorder->arguments->report)
                                  ? own.options.monitor
                                  : NULL;
        own.share = recorder->share / stack_pages(stack);
        own.start = recorder->start + page * own.share;
        Work work = {.job = job, .recorder = &own, .count = 1, .page = page, .was_doubted = was_doubted};
        const DeblurStatus status = run_page(&work, stack, pixel_limit, error);
        changed |= work.result && !work.result->unchanged;
        was_doubted = work.was_doubted;
        if (spare.is_doubtful && !recorder->entry->is_doubtful)
            buffer_printf(&recorder->entry->message, "page %d: %s", page + 1, buffer_text(&spare.message));
        recorder->entry->is_doubtful |= spare.is_doubtful;
        work_free(&work);
        entry_free(&spare);
        TRY(status);
    }
    recorder->entry->seconds = clock_seconds() - started;
    TRY(stack_finish(stack, error));
    buffer_append_text(&recorder->entry->status, changed ? "done" : "unchanged");
    if (recorder->alone)
        print_written(recorder);
    return DEBLUR_OK;
}

DeblurStatus job_run(const Job *job, Recorder *recorder, double pixel_limit, DeblurError *error)
{
    if (job->shots.count < 1 || job->shots.count > DEBLUR_MAX_SHOTS)
        return USAGE(error, "a scene has from 1 to %d shots, not %d", DEBLUR_MAX_SHOTS, job->shots.count);
    Stack *stack = NULL;
    if (job->shots.count == 1)
        TRY(stack_open(job->shots.items[0], &stack, error));
    buffer_append_text(&recorder->entry->solver, schedule_solver_name(&recorder->options, false));
    Work work = {.job = job, .recorder = recorder, .count = job->shots.count};
    const DeblurStatus status =
        stack ? run_stack(job, recorder, stack, pixel_limit, error) : run_picture(&work, pixel_limit, error);
    work_free(&work);
    stack_close(stack);
    return status;
}
