#include "measure/frame.h"

#include "core/numeric.h"
#include "core/statistics.h"

enum { PROBES = 101, LOOK_AHEAD = 3, NESTED_FRAMES = 3 };

/* One side of a region, seen from outside. */
typedef struct Side {
    const Survey *survey;
    ptrdiff_t corner, along, inward;
    int length, depth;
} Side;

static float probe(const Side *side, int index, int line)
{
    const ptrdiff_t position = (ptrdiff_t)(side->length - 1) * index / (PROBES - 1);
    return image_luma(side->survey->image, side->corner + position * side->along + line * side->inward);
}

static bool is_flat(const Side *side, int line, float level, float tolerance)
{
    int strays = 0;
    for (int k = 0; k < PROBES; k++)
        strays += !(fabsf(probe(side, k, line) - level) <= tolerance);
    return strays <= PROBES / 20;
}

/* 0 unless the band ends in a step. A blurred edge would go on rising behind it. */
static int band_width(const Side *side)
{
    const Survey *survey = side->survey;
    const float span = survey->high - survey->low, least_step = 0.04F * span + 6 * survey->sigma;
    const float ripple = survey->image->metadata->quantisation.known ? 0.05F : 0.004F;
    float levels[PROBES];
    for (int k = 0; k < PROBES; k++)
        levels[k] = isfinite(probe(side, k, 0)) ? probe(side, k, 0) : 0;
    const float level = median(levels, PROBES);
    int width = 0;
    while (width + LOOK_AHEAD < side->depth / 3 &&
           is_flat(side, width, level, ripple * span + 3 * survey->sigma))
        width++;
    int steps = 0, soft_steps = 0;
    for (int k = 0; width > 0 && k < PROBES; k++) {
        const float behind = probe(side, k, width + 1), step = fabsf(behind - level);
        const bool is_step =
            step > least_step && fabsf(probe(side, k, width + LOOK_AHEAD) - behind) < 0.25F * step;
        steps += is_step;
        soft_steps += is_step && fabsf(probe(side, k, width) - behind) > 0.15F * step;
    }
    return steps < PROBES / 4 ? 0 : width + (2 * soft_steps > steps); /* resampling mixes the next line */
}

static DeblurRegion peel(const Survey *survey, DeblurRegion region)
{
    const int pitch = survey->image->width;
    const ptrdiff_t first = at(region.x, region.y, pitch),
                    last = first + at(region.width - 1, region.height - 1, pitch);
    const int top = band_width(&(Side){survey, first, 1, pitch, region.width, region.height});
    const int bottom = band_width(&(Side){survey, last, -1, -pitch, region.width, region.height});
    const int left = band_width(&(Side){survey, first, pitch, 1, region.height, region.width});
    const int right = band_width(&(Side){survey, last, -pitch, -1, region.height, region.width});
    return (DeblurRegion){region.x + left, region.y + top, region.width - left - right,
                          region.height - top - bottom};
}

bool flag_frame(Survey *survey)
{
    const DeblurImage *image = survey->image;
    DeblurRegion inside = image_region(image);
    for (int k = 0; k < NESTED_FRAMES; k++)
        inside = peel(survey, inside);
    const DeblurRegion inner = region_intersect(survey->inner, inside);
    if ((inside.width == image->width && inside.height == image->height) || !inner.width || !inner.height)
        return false;
    for (int y = 0; y < image->height; y++)
        for (int x = 0; x < image->width; x++)
            survey->flags[at(x, y, image->width)] |= region_holds(inside, x, y) ? 0 : PIXEL_OVERLAY;
    survey->inner = inner;
    survey->blurred = region_intersect(survey->blurred, inside);
    return true;
}
