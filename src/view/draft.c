#include "view/draft.h"

#include "blur/kernel.h"
#include "blur/psf.h"
#include "core/numeric.h"
#include "pipeline/restore.h"

typedef struct Draft {
    const DeblurKernel *whole_kernel;
    const DeblurImage *frame; /* the cutout's level */
    int level;
    DeblurRegion window; /* the cutout and what blurred into it */
    DeblurImage *part, *mask;
    DeblurKernel *kernel;
    DeblurResult *result;
} Draft;

/* From a region and a subject. *is_empty: neither reaches into the window. */
static DeblurStatus make_mask(Draft *draft, DeblurRegion region, bool *is_empty, DeblurError *error)
{
    const DeblurImage *subject = draft->whole_kernel->subject;
    const DeblurRegion window = draft->window;
    *is_empty = region.width || subject;
    if (!*is_empty)
        return DEBLUR_OK;
    TRY(deblur_image_new(window.width, window.height, 1, &draft->mask, error));
    for (int y = 0; y < window.height; y++)
        for (int x = 0; x < window.width; x++) {
            const int column = (window.x + x) << draft->level, row = (window.y + y) << draft->level;
            const bool is_inside = (!region.width || region_holds(region, column, row)) &&
                                   (!subject || subject->samples[at(column, row, subject->width)] > 0);
            draft->mask->samples[at(x, y, window.width)] = is_inside;
            *is_empty &= !is_inside;
        }
    return DEBLUR_OK;
}

static DeblurStatus restore_window(Draft *draft, DeblurOptions options, DeblurError *error)
{
    bool is_empty;
    TRY(image_crop(draft->frame, draft->window, &draft->part, error));
    TRY(make_mask(draft, options.region, &is_empty, error));
    if (is_empty)
        return DEBLUR_OK;
    TRY(psf_cut_out(draft->whole_kernel, draft->frame, draft->window, 1 << draft->level, &draft->kernel,
                    error));
    options.region = (DeblurRegion){0};
    options.mask = draft->mask;
    options.refine_blur = false;
    Plan plan;
    TRY(plan_restoration(&plan, &options, draft->part, NULL, error));
    if (plan.review == FORECAST_GAIN) /* nobody waits for it */
        plan.review = NO_REVIEW;
    return restore_as_planned(&(DeblurShot){draft->part, draft->kernel}, 1, &plan, &draft->result, error);
}

DeblurStatus append_draft(Buffer *out, const Mipmap *shot, Cutout cutout, const DeblurKernel *kernel,
                          const DeblurOptions *options, DisplayRange range, DeblurError *error)
{
    Draft draft = {kernel, shot->levels[cutout.level], cutout.level};
    draft.window = region_intersect(
        region_grow(cutout.region, kernel->width >> cutout.level, kernel->height >> cutout.level),
        image_region(draft.frame));
    const DeblurStatus status = restore_window(&draft, *options, error);
    if (!status)
        append_cutout(out, cutout, draft.result ? draft.result->image : draft.part,
                      (DeblurRegion){cutout.region.x - draft.window.x, cutout.region.y - draft.window.y,
                                     cutout.region.width, cutout.region.height},
                      range);
    deblur_result_free(draft.result);
    deblur_kernel_free(draft.kernel);
    deblur_image_free(draft.mask);
    deblur_image_free(draft.part);
    return status;
}
