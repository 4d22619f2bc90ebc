#include "pipeline/put_back.h"

#include <stdlib.h>

#include "blur/kernel.h"
#include "core/memory.h"
#include "core/numeric.h"
#include "core/threads.h"
#include "image/filters.h"
#include "measure/selection.h"

/* Whether the shot runs on smoothly across the selection's border, so that the outside is blurred as well. */
static bool blur_continues(const Survey *survey)
{
    const DeblurImage *image = survey->image;
    const DeblurRegion region =
        region_intersect(region_grow(survey->blurred, 1, 1), region_grow(image_region(image), -2, -2));
    const ptrdiff_t steps[] = {1, -1, image->width, -image->width};
    double across = 0, within = 0;
    for (int y = region.y; y < region.y + region.height; y++)
        for (ptrdiff_t place = at(region.x, y, image->width);
             place < at(region.x + region.width, y, image->width); place++)
            for (int k = 0; survey->flags[place] == PIXEL_OUTSIDE && k < LENGTH(steps); k++) {
                if (survey->flags[place + steps[k]] || survey->flags[place + 2 * steps[k]])
                    continue;
                const float first = image_luma(image, place + steps[k]);
                across += fmaxf(fabsf(image_luma(image, place) - first), 0); /* NaN adds nothing */
                within += fabsf(image_luma(image, place + 2 * steps[k]) - first);
            }
    return within > 0 && across < 1.5 * within;
}

/* How far each pixel of the blurred part is from the outside: 0 at its border, and 1 from `reach` on. */
static float *new_fade(const Survey *survey, DeblurRegion area, int reach)
{
    float *fade = allocate((size_t)at(0, area.height, area.width), sizeof *fade);
    for (int y = 0; fade && y < area.height; y++)
        for (int x = 0; x < area.width; x++)
            fade[at(x, y, area.width)] =
                survey->flags[at(area.x + x, area.y + y, survey->image->width)] < PIXEL_OUTSIDE;
    if (!fade || !mean_filter(fade, area.width, area.height, reach)) {
        free(fade);
        return NULL;
    }
    for (ptrdiff_t k = 0; k < at(0, area.height, area.width); k++)
        fade[k] = clamp_unit(2 * fade[k] - 1);
    return fade;
}

void put_back_voids(const DeblurImage *shot, DeblurRegion region, DeblurImage *restored)
{
    for (int c = 0; shot->metadata->voids.are_kept && c < shot->channels; c++)
        for (int y = 0; y < region.height; y++)
            for (int x = 0; x < region.width; x++)
                if (isnan(image_plane(shot, c)[at(region.x + x, region.y + y, shot->width)]))
                    image_plane(restored, c)[at(x, y, region.width)] = NAN;
}

DeblurStatus put_back_unblurred(const Survey *survey, const DeblurKernel *kernel, const Plan *plan,
                                DeblurRegion region, DeblurImage *restored, DeblurError *error)
{
    const DeblurImage *shot = survey->image;
    if (!survey->flags && !survey->selection.mask && plan->amount == 1)
        return DEBLUR_OK;
    /* A sharp part beside a blurred one would show as a seam, so then the restoration fades in. */
    const int reach = min_int(clamp_int(kernel_extent(kernel), 4, 32),
                              min_int(survey->inner.width, survey->inner.height) / 6);
    const DeblurRegion area =
        region_intersect(region_grow(survey->blurred, reach, reach), image_region(shot));
    float *fade = NULL;
    if (survey->flags && blur_continues(survey) && !(fade = new_fade(survey, area, reach)))
        return FAIL_MEMORY(error);
#pragma omp parallel for num_threads(team_size())
    for (int y = region.y; y < region.y + region.height; y++)
        for (int x = region.x; x < region.x + region.width; x++) {
            const ptrdiff_t place = at(x, y, shot->width);
            const int flags = survey->flags ? survey->flags[place] : 0;
            float share = flags & PIXEL_OVERLAY ? 0 : selected_share(survey, x, y);
            if (share > 0 && flags & PIXEL_MISSING)
                continue;
            share *=
                (float)plan->amount * (fade && share > 0 ? fade[at(x - area.x, y - area.y, area.width)] : 1);
            for (int c = 0; share != 1 && c < shot->channels; c++) {
                const float before = image_plane(shot, c)[place];
                float *after = &image_plane(restored, c)[at(x - region.x, y - region.y, region.width)];
                *after = share > 0 ? before + share * (*after - before) : before;
            }
        }
    free(fade);
    return DEBLUR_OK;
}
