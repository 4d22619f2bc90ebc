#include "cli/job.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>

#include "cli/console.h"
#include "cli/finding.h"
#include "core/clock.h"
#include "core/file.h"
#include "image/format.h"
#include "image/stack.h"
#include "pipeline/result.h"
#include "restore/recipe.h"

typedef struct Work {
    const Job *job;
    Recorder *recorder;
    int count;
    DeblurImage *images[DEBLUR_MAX_SHOTS], *reference;
    DeblurEstimate *estimates[DEBLUR_MAX_SHOTS];
    Blurs blurs; /* the job's own, built */
    DeblurKernel *composed;
    DeblurShot shots[DEBLUR_MAX_SHOTS];
    bool restores; /* otherwise the shot stays as it is */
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

static DeblurStatus load(Work *work, const char *path, double pixel_limit, DeblurImage **image,
                         DeblurError *error)
{
    TRY(image_load_within(path, pixel_limit, image, error));
    const DeblurStatus status = image_check_same_shape(work->images[0], *image, error);
    if (status)
        error_prefix(error, "%s and %s", path_display(work->job->shots.items[0]), path_display(path));
    return status;
}

static DeblurStatus load_all(Work *work, double pixel_limit, DeblurError *error)
{
    const Job *job = work->job;
    DeblurOptions *options = &work->recorder->options;
    for (int i = 0; i < work->count; i++) {
        TRY(load(work, job->shots.items[i], pixel_limit / work->count, &work->images[i], error));
        work->shots[i].image = work->images[i];
    }
    if (job->reference.count)
        TRY(load(work, job->reference.items[0], pixel_limit, &work->reference, error));
    options->reference = work->reference;
    const Format *format;
    return format_for_output(job->output.items[0], options->crop.width ? NULL : work->images[0], options,
                             &format, error);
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

static void tell_estimate(const Work *work, int index)
{
    const DeblurEstimate *estimate = work->estimates[index];
    const char *name = path_display(work->job->shots.items[index]);
    Buffer variation = {0};
    append_variation(&variation, estimate->kernel);
    if (!estimate->sure && estimate->family == DEBLUR_NO_BLUR)
        print_warning("%s: unsure of the blur: it is not clearly sharp, and no blur was found", name);
    else if (!estimate->sure)
        print_warning("%s: unsure of the blur (perhaps %s, confidence %.2f)", name, estimate->kernel->label,
                      estimate->confidence);
    else if (estimate->family == DEBLUR_NO_BLUR)
        print_note("%s: found no blur", name);
    else
        print_note("%s: found %s%s, confidence %.2f%s%s", name, estimate->kernel->label,
                   estimate->linear ? " in linear light" : "", estimate->confidence,
                   variation.size ? "; it varies: " : "", buffer_text(&variation));
    buffer_free(&variation);
}

/* Sets *worthwhile unless restoring would rest on guesses alone, or there is nothing to undo. */
static DeblurStatus estimate_blurs(Work *work, bool *worthwhile, DeblurError *error)
{
    Recorder *recorder = work->recorder;
    DeblurOptions options = recorder->options;
    options.family = work->job->family;
    options.uniform |= work->count > 1;
    recorder->options.refine_blur = false; /* already done */
    *worthwhile = false;
    const double start = recorder->start, share = recorder->share, search_share = 0.8;
    recorder->share = share * search_share / work->count;
    int linear = 0;
    for (int i = 0; i < work->count; i++) {
        recorder->start = start + i * recorder->share;
        TRY(deblur_estimate(work->images[i], &options, &work->estimates[i], error));
        const DeblurEstimate *estimate = work->estimates[i];
        tell_estimate(work, i);
        linear += estimate->linear;
        work->shots[i].kernel = estimate->kernel;
        *worthwhile =
            *worthwhile || (estimate->sure && (estimate->family != DEBLUR_NO_BLUR || work->count > 1));
        TRY(recorder_add_blur(recorder, estimate->kernel, error));
        TRY(save_finding(recorder->arguments, work->images[i], estimate->kernel, error));
    }
    recorder->options.linear |= 2 * linear > work->count;
    recorder->start = start + share * search_share;
    recorder->share = share * (1 - search_share);
    return DEBLUR_OK;
}

static DeblurStatus keep_unchanged(Work *work, DeblurError *error)
{
    const DeblurEstimate *estimate = work->estimates[0];
    assert(estimate);
    DeblurRegion region;
    TRY(result_new(work->images[0], &work->recorder->options, &region, &work->result, error));
    deblur_image_free(work->result->image);
    TRY(image_crop(work->images[0], region, &work->result->image, error));
    work->result->noise[0] = estimate->noise;
    buffer_append_text(&work->recorder->entry->message,
                       estimate->sure ? "no blur found" : "unsure of the blur");
    if (estimate->sure)
        recorder_note(work->recorder, "the picture is left as it is");
    else
        print_warning("%s is left as it is; try --region on a detailed part with one blur, --auto=FAMILY, or "
                      "name the blur",
                      path_display(work->job->shots.items[0]));
    return DEBLUR_OK;
}

static void tell_doubts(const Work *work)
{
    const double noticeable = 0.03, shaky = 0.125;
    const char *name = path_display(work->job->shots.items[0]);
    const DeblurEstimate *estimate = work->estimates[0];
    for (int i = 1; i < work->count; i++)
        if (work->result->stray[i])
            print_warning("%s does not show the same scene as %s, and is left out",
                          path_display(work->job->shots.items[i]), name);
    if (work->result->held_back > noticeable)
        print_warning("%s: held back in %.0f%% of the picture, where the result rang", name,
                      100 * work->result->held_back);
    if (estimate && estimate->sure && estimate->kernel->uncertainty > shaky)
        print_warning("%s: the blur is only roughly known, so compare the result with the shot", name);
}

static void print_shot(const Work *work, int index)
{
    const DeblurResult *result = work->result;
    Buffer line = {0};
    buffer_printf(&line, "shot %-10d noise %.2f", index + 1, result->noise[index]);
    if (index > 0 && work->recorder->options.align)
        buffer_printf(&line, "  shift %+.2f,%+.2f  exposure %.3f", result->shift_x[index],
                      result->shift_y[index], result->exposure[index]);
    if (isfinite(result->white[index]))
        buffer_printf(&line, "  white %g", result->white[index]);
    else
        buffer_append_text(&line, "  white none");
    buffer_printf(&line, "  left out %zu%s", result->left_out[index],
                  result->noise_grows[index] ? "  (the noise grows with the light)" : "");
    if (result->turn[index] != 0)
        buffer_printf(&line, "  turn %+.2f", result->turn[index]);
    if (result->moved[index] > 0)
        buffer_printf(&line, "  moved %.0f%%", 100 * result->moved[index]);
    print_line("%s", buffer_text(&line));
    buffer_free(&line);
}

static void print_summary(const Work *work)
{
    const DeblurResult *result = work->result;
    const Entry *entry = work->recorder->entry;
    for (int i = 0; work->restores && i < work->count; i++)
        print_shot(work, i);
    if (work->reference) {
        print_line("blurred         PSNR %7.3f dB", entry->blurred_psnr);
        print_line("restored        PSNR %7.3f dB  SSIM %.4f", entry->psnr, entry->ssim);
    }
    print_line("time            %.3f s for %d iterations of %s", entry->seconds, result->iterations,
               buffer_text(&entry->solver));
}

/* The blur, and then the restoration. */
static DeblurStatus restore_loaded(Work *work, DeblurError *error)
{
    Recorder *recorder = work->recorder;
    work->restores = true;
    TRY(work->job->automatic ? estimate_blurs(work, &work->restores, error) : take_given_blurs(work, error));
    TRY(work->restores ? deblur_restore(work->shots, work->count, &recorder->options, &work->result, error)
                       : keep_unchanged(work, error));
    tell_doubts(work);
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
    TRY(restore_loaded(work, error));
    TRY(deblur_image_save(work->result->image, output, &recorder->options, error));
    TRY(recorder_finish(recorder, work->result, work->images, work->count, work->reference, output, error));
    recorder->entry->seconds = clock_seconds() - started;
    buffer_append_text(&recorder->entry->status, work->restores ? "done" : "unchanged");
    if (recorder->alone)
        print_summary(work);
    return DEBLUR_OK;
}

/* The first page stands for the stack in the reports. */
static DeblurStatus run_page(Work *work, Stack *stack, int page, double pixel_limit, DeblurError *error)
{
    Recorder *recorder = work->recorder;
    TRY(stack_read(stack, page, pixel_limit, &work->images[0], error));
    work->shots->image = work->images[0];
    const DeblurStatus status = restore_loaded(work, error);
    if (status) {
        error_prefix(error, "page %d", page + 1);
        return status;
    }
    TRY(stack_write(stack, work->result->image, &recorder->options, error));
    if (recorder->alone)
        print_line("page %-10d noise %.2f%s", page + 1, work->result->noise[0],
                   work->restores ? "" : "  unchanged");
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
    bool changed = false;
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
        Work work = {.job = job, .recorder = &own, .count = 1};
        const DeblurStatus status = run_page(&work, stack, page, pixel_limit, error);
        changed |= work.restores;
        work_free(&work);
        entry_free(&spare);
        TRY(status);
    }
    recorder->entry->seconds = clock_seconds() - started;
    TRY(stack_finish(stack, error));
    buffer_append_text(&recorder->entry->status, changed ? "done" : "unchanged");
    return DEBLUR_OK;
}

DeblurStatus job_run(const Job *job, Recorder *recorder, double pixel_limit, DeblurError *error)
{
    if (job->shots.count < 1 || job->shots.count > DEBLUR_MAX_SHOTS)
        return USAGE(error, "a scene has from 1 to %d shots, not %d", DEBLUR_MAX_SHOTS, job->shots.count);
    Stack *stack = NULL;
    if (job->shots.count == 1)
        TRY(stack_open(job->shots.items[0], &stack, error));
    buffer_append_text(&recorder->entry->solver, recipe_solver_name(&recorder->options, false));
    Work work = {.job = job, .recorder = recorder, .count = job->shots.count};
    const DeblurStatus status =
        stack ? run_stack(job, recorder, stack, pixel_limit, error) : run_picture(&work, pixel_limit, error);
    work_free(&work);
    stack_close(stack);
    return status;
}
