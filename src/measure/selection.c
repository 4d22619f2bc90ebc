#include "measure/selection.h"

#include <stdlib.h>

#include "core/memory.h"
#include "core/numeric.h"

float selected_share(const Survey *survey, int x, int y)
{
    if (survey->is_cut_out && !(survey->image->alpha[at(x, y, survey->image->width)] > 0))
        return 0;
    const Selection selection = survey->selection;
    const DeblurImage *mask = selection.mask;
    if (selection.region.width && !region_holds(selection.region, x, y))
        return 0;
    if (!mask)
        return 1;
    /* A mask saved as JPEG is not quite black or white. */
    const float ripple = mask->metadata->quantisation.known ? 0.1F : 1e-6F;
    const ptrdiff_t place = at(x, y, mask->width);
    return clamp_unit((image_luma(mask, place) * (mask->alpha ? mask->alpha[place] : 1) - ripple) /
                      (1 - 2 * ripple));
}

/* The largest rectangle that stands on row y under the columns' heights. `stack` is scratch. */
static DeblurRegion largest_under(const int *heights, int width, int y, int *stack, DeblurRegion best)
{
    for (int x = 0, top = 0; x <= width; x++) {
        while (top > 0 && (x == width || heights[stack[top - 1]] >= heights[x])) {
            const int height = heights[stack[--top]], left = top ? stack[top - 1] + 1 : 0;
            if (at(0, height, x - left) > at(0, best.height, best.width))
                best = (DeblurRegion){left, y + 1 - height, x - left, height};
        }
        stack[top++] = x;
    }
    return best;
}

DeblurStatus find_inner_region(const Survey *survey, DeblurRegion *inner, DeblurError *error)
{
    const int width = survey->image->width;
    int *heights = allocate((size_t)width + 1, 2 * sizeof *heights);
    if (!heights)
        return FAIL_MEMORY(error);
    *inner = (DeblurRegion){0};
    for (int y = 0; y < survey->image->height; y++) {
        for (int x = 0; x < width; x++)
            heights[x] =
                survey->flags[at(x, y, width)] & (PIXEL_OUTSIDE | PIXEL_OVERLAY) ? 0 : heights[x] + 1;
        *inner = largest_under(heights, width, y, heights + width, *inner);
    }
    free(heights);
    return DEBLUR_OK;
}

static DeblurStatus check_selection(const DeblurImage *image, Selection selection, DeblurError *error)
{
    const DeblurImage *mask = selection.mask;
    DeblurRegion region;
    if (mask && (mask->width != image->width || mask->height != image->height))
        return FAIL(error, DEBLUR_ERROR_DATA,
                    "the mask is %d x %d but the picture is %d x %d; they must have one size", mask->width,
                    mask->height, image->width, image->height);
    return image_check_part(image, "region", selection.region, &region, error);
}

/* An alpha that hides everything is a program's mistake. */
static bool is_cut_out(const DeblurImage *image)
{
    size_t shown = 0;
    for (size_t k = 0; image->alpha && k < image_pixels(image); k++)
        shown += image->alpha[k] > 0;
    return shown > 0 && shown < image_pixels(image);
}

DeblurStatus flag_outside(Survey *survey, bool heeds_alpha, DeblurError *error)
{
    const DeblurImage *image = survey->image;
    const Selection selection = survey->selection;
    survey->blurred = survey->inner = image_region(image);
    survey->is_cut_out = heeds_alpha && is_cut_out(image);
    if (!selection.mask && !selection.region.width && !survey->is_cut_out)
        return DEBLUR_OK;
    TRY(check_selection(image, selection, error));
    survey->blurred = (DeblurRegion){0};
    for (int y = 0; y < image->height; y++)
        for (int x = 0; x < image->width; x++) {
            const float share = selected_share(survey, x, y);
            survey->flags[at(x, y, image->width)] = share < 0.5F ? PIXEL_OUTSIDE : 0;
            if (share > 0)
                survey->blurred = region_unite(survey->blurred, (DeblurRegion){x, y, 1, 1});
        }
    TRY(find_inner_region(survey, &survey->inner, error));
    if (!survey->inner.width)
        return FAIL(error, DEBLUR_ERROR_DATA,
                    survey->is_cut_out ? "the part to restore%s is wholly transparent"
                                       : "the mask has no white%s; paint the part to restore white",
                    selection.region.width && selection.mask ? " inside the region" : "");
    return DEBLUR_OK;
}
