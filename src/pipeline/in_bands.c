/* The file is read twice. The first time finds its levels and its most detailed band, in which the noise is
 * measured. The second time each band is restored with those, and written. */
#include "pipeline/in_bands.h"

#include <stdlib.h>

#include "blur/kernel.h"
#include "blur/psf.h"
#include "core/memory.h"
#include "core/numeric.h"
#include "format/in_rows.h"
#include "pipeline/band.h"
#include "pipeline/restore.h"

/* Bytes of samples. A larger picture goes in bands, as does one that would not fit. */
static const double largest_whole = 600e6, usual_band = 190e6;

typedef struct Passage {
    const DeblurKernel *kernel;
    const DeblurOptions *options;
    int height;
    Band band;

    Levels levels;
    DeblurImage *sample;
    double sample_detail;
    int sample_row; /* the first of its core */

    const DeblurImage *like; /* with the metadata */
    Plan plan;
    ObservedScene observed;
    RowWriter *writer;
    DeblurIteration *iterations; /* summed over the bands; the errors as squares */
    double share;                /* of the picture, in the band at hand */
    DeblurResult *result;
    size_t left_out;
} Passage;

const char *hindrance_to_bands(const DeblurKernel *kernel, const char *output, const DeblurOptions *options)
{
    if (!can_write_in_rows(output))
        return "an output that is no PNG or TIFF file";
    if (psf_varies(kernel) || kernel->subject)
        return "a blur that varies";
    if (options->crop.width || options->region.width || options->mask)
        return "a crop, a region or a mask";
    if (options->boundary == DEBLUR_PERIODIC || options->tile_size < 0)
        return "a run without tiles";
    if (options->tolerance > 0 || options->shows_iterates)
        return "a stopping rule";
    const bool is_found = kernel->uncertainty > 0;
    if (options->correction == DEBLUR_CORRECT || (options->correction == DEBLUR_CORRECT_IF_FOUND && is_found))
        return "the corrector";
    return NULL;
}

static bool is_too_large(void *context, int width, int height, int planes)
{
    Passage *passage = context;
    const double row = sizeof(float) * (double)width * planes, room = memory_available();
    /* A band, its working copy, its result and the tiles share the room. */
    const double rows = fmin(usual_band, room / 6) / row;
    const int extent = kernel_extent(passage->kernel), usual_margin = 16;
    passage->height = height;
    passage->band.margin = 2 * extent + usual_margin;
    passage->band.rows = (int)clamp(rows, 5 * passage->band.margin, DEBLUR_MAX_SIDE);
    return row * height > fmin(largest_whole, room / 3);
}

static bool is_wanted_again(void *context, int width, int height, int planes)
{
    const Passage *passage = context;
    const DeblurImage *like = passage->like;
    return width == like->width && height == passage->height &&
           planes == like->channels + (like->alpha != NULL);
}

static DeblurStatus take_rows(void *context, const DeblurImage *rows, RowSpan span, DeblurError *error)
{
    Passage *passage = context;
    const Listener listener = listener_of(passage->options);
    if (!passage->writer && !tell_progress(&listener, 0))
        return FAIL(error, DEBLUR_CANCELLED, "cancelled");
    return band_add(&passage->band, rows, span, error);
}

/* The energy of the differences over the blur's own length, on some of the rows. */
static double detail_of(const DeblurImage *band, int reach)
{
    const int row_step = 8;
    double energy = 0;
    for (int y = 0; y < band->height; y += row_step)
        for (ptrdiff_t k = at(reach, y, band->width); k < at(0, y + 1, band->width); k++)
            energy += square(image_luma(band, k) - image_luma(band, k - reach)) *
                      (band->alpha ? band->alpha[k] * band->alpha[k - reach] : 1);
    return energy;
}

static DeblurStatus look_at_band(void *context, const Band *band, DeblurRegion core, DeblurError *error)
{
    Passage *passage = context;
    Levels own;
    TRY(levels_of((const DeblurImage *[]){band->image}, 1, &own, error));
    passage->levels =
        (Levels){fminf(passage->levels.low, own.low), fmaxf(passage->levels.high, own.high), own.depth};
    const double detail = detail_of(band->image, kernel_extent(passage->kernel));
    if (passage->sample && detail <= passage->sample_detail)
        return DEBLUR_OK;
    passage->sample_detail = detail;
    passage->sample_row = band->top + core.y;
    deblur_image_free(passage->sample);
    return image_crop(band->image, image_region(band->image), &passage->sample, error);
}

static DeblurImage with_metadata(const Passage *passage, const DeblurImage *band)
{
    DeblurImage shot = *band;
    shot.metadata = passage->like->metadata;
    return shot;
}

static DeblurStatus observe_sample(Passage *passage, DeblurError *error)
{
    const DeblurImage sample = with_metadata(passage, passage->sample);
    Plan *plan = &passage->plan;
    TRY(plan_for_given_blur(plan, passage->options, &(DeblurShot){&sample, passage->kernel}, error));
    plan->observing.levels = &passage->levels;
    TRY(observe_samples(&passage->observed, &(DeblurShot){&sample, passage->kernel}, 1, &plan->observing,
                        error));
    TRY(observe_noise_and_blur(&passage->observed, plan, error));
    observed_drop_copies(&passage->observed);
    deblur_image_free(passage->sample);
    passage->sample = NULL;
    plan->sample = &passage->observed;
    plan->observing.reads_traces = plan->observing.finds_background = false;
    return DEBLUR_OK;
}

static void add_iteration(void *context, const DeblurIteration *iteration)
{
    const Passage *passage = context;
    DeblurIteration *sum = &passage->iterations[iteration->index];
    sum->cauchy_error += square(iteration->cauchy_error);
    sum->residual += passage->share * square(iteration->residual);
    sum->seconds += iteration->seconds;
}

static bool pass_on_progress(void *context, double fraction)
{
    const Listener *whole = &((const Passage *)context)->plan.listener;
    return tell_progress(whole, fraction);
}

static void report_iterations(const Passage *passage)
{
    const Listener *listener = &passage->plan.listener;
    for (int index = 0; listener->monitor && index <= passage->result->iterations; index++) {
        const DeblurIteration *sum = &passage->iterations[index];
        listener->monitor(listener->context, &(DeblurIteration){.index = index,
                                                                .psnr = NAN,
                                                                .cauchy_error = sqrt(sum->cauchy_error),
                                                                .figure_error = NAN,
                                                                .residual = sqrt(sum->residual),
                                                                .seconds = sum->seconds});
    }
}

static bool is_transparent(const DeblurImage *band)
{
    for (size_t k = 0; band->alpha && k < image_pixels(band); k++)
        if (band->alpha[k] > 0)
            return false;
    return band->alpha != NULL;
}

static DeblurStatus copy_core(const Passage *passage, const DeblurImage *shot, DeblurRegion core,
                              DeblurError *error)
{
    DeblurImage *rows;
    TRY(image_crop(shot, core, &rows, error));
    const DeblurStatus status = row_writer_add(passage->writer, rows, error);
    deblur_image_free(rows);
    return status;
}

/* The figures of the sample's band stand for the picture. */
static DeblurStatus restore_band(void *context, const Band *band, DeblurRegion core, DeblurError *error)
{
    Passage *passage = context;
    const DeblurImage shot = with_metadata(passage, band->image);
    const bool is_sample = band->top + core.y == passage->sample_row;
    if (!is_sample && is_transparent(&shot))
        return copy_core(passage, &shot, core, error);
    Plan plan = passage->plan;
    plan.crop = core;
    plan.method.tiling.first_row = band->top;
    if (!is_sample)
        plan.review = plan.review_if_unfamiliar = NO_REVIEW;
    passage->share = (double)core.height / passage->height;
    const double start = (double)(band->top + core.y) / passage->height;
    plan.listener = (Listener){passage, pass_on_progress, plan.listener.monitor ? add_iteration : NULL,
                               .start = start, .end = start + passage->share};
    DeblurResult *result;
    TRY(restore_as_planned(&(DeblurShot){&shot, passage->kernel}, 1, &plan, &result, error));
    const DeblurStatus status = row_writer_add(passage->writer, result->image, error);
    passage->left_out += result->left_out[0] * (size_t)core.height / (size_t)shot.height;
    deblur_image_free(result->image);
    result->image = NULL;
    if (is_sample)
        passage->result = result;
    else
        deblur_result_free(result);
    return status;
}

static DeblurStatus restore_and_write(Passage *passage, const char *input, const char *output,
                                      DeblurError *error)
{
    const Band shape = passage->band;
    deblur_image_free(shape.image);
    passage->band = (Band){shape.rows, shape.margin, restore_band, passage};
    TRY(observe_sample(passage, error));
    passage->iterations = allocate((size_t)passage->plan.method.iterations + 1, sizeof *passage->iterations);
    if (!passage->iterations)
        return FAIL_MEMORY(error);
    TRY(row_writer_new(output, passage->like, passage->height, passage->options, &passage->writer, error));
    DeblurImage *last;
    TRY(read_in_rows(input, &(RowTaker){passage, is_wanted_again, take_rows}, &last, error));
    deblur_image_free(last);
    if (!passage->result || passage->band.done < passage->height)
        return FAIL(error, DEBLUR_ERROR_IO, "%s changed while it was read", input);
    passage->result->left_out[0] = passage->left_out;
    report_iterations(passage);
    return DEBLUR_OK;
}

DeblurStatus restore_in_bands(const char *input, const DeblurKernel *kernel, const char *output,
                              const DeblurOptions *options, DeblurResult **result, DeblurError *error)
{
    Passage passage = {kernel, options, .levels = {INFINITY, -INFINITY}};
    passage.band = (Band){.work = look_at_band, .context = &passage};
    DeblurImage *last;
    DeblurStatus status = read_in_rows(input, &(RowTaker){&passage, is_too_large, take_rows}, &last, error);
    passage.like = last;
    if (last)
        status = restore_and_write(&passage, input, output, error);
    *result = status ? NULL : passage.result;
    if (status)
        deblur_result_free(passage.result);
    row_writer_free(passage.writer);
    observed_free(&passage.observed);
    free(passage.iterations);
    deblur_image_free(passage.band.image);
    deblur_image_free(passage.sample);
    deblur_image_free(last);
    return status;
}
