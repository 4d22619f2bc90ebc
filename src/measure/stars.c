#include "measure/stars.h"

#include <stdlib.h>

#include "blur/kernel.h"
#include "core/numeric.h"

enum { CELL = 32, CELLS_A_SIDE = 24 };

static ptrdiff_t brightest_in(const DeblurImage *image, DeblurRegion cell)
{
    ptrdiff_t peak = at(cell.x, cell.y, image->width);
    for (int y = cell.y; y < cell.y + cell.height; y++)
        for (ptrdiff_t place = at(cell.x, y, image->width); place < at(cell.x + cell.width, y, image->width);
             place++)
            peak = image_luma(image, place) > image_luma(image, peak) ? place : peak;
    return peak;
}

/* The light around a peak, weighted by the kernel, over what a point of the same height would give. It is 1
 * for a star, and about 1.3 for a line. */
static double breadth(const Observation *shot, float ground, ptrdiff_t peak)
{
    const DeblurImage *image = shot->image;
    const DeblurKernel *kernel = shot->kernel;
    const int top = kernel_peak(kernel), left = (int)(peak % image->width) - top % kernel->width,
              upper = (int)(peak / image->width) - top / kernel->width;
    double match = 0, energy = 0, core = 0, kernel_core = 0;
    for (int k = 0; k < (int)kernel_taps(kernel); k++) {
        const int x = left + k % kernel->width, y = upper + k / kernel->width;
        if (region_holds(image_region(image), x, y)) {
            const double light = image_luma(image, at(x, y, image->width)) - ground;
            const bool in_core =
                abs(x - left - top % kernel->width) <= 1 && abs(y - upper - top / kernel->width) <= 1;
            core += in_core ? light : 0;
            kernel_core += in_core ? kernel->weights[k] : 0;
            match += kernel->weights[k] * light;
            energy += square(kernel->weights[k]);
        }
    }
    return match / energy * kernel_core / core;
}

bool shows_stars(const Observation *shot, float ground)
{
    const double least_height = 12 * shot->noise.sigma, broadest_star = 1.1;
    const DeblurRegion region = shot->inner;
    const int columns = min_int(region.width / CELL, CELLS_A_SIDE),
              rows = min_int(region.height / CELL, CELLS_A_SIDE);
    int peaks = 0, stars = 0;
    for (int k = 0; k < columns * rows; k++) {
        const DeblurRegion cell = {region.x + region.width / columns * (k % columns),
                                   region.y + region.height / rows * (k / columns), CELL, CELL};
        const ptrdiff_t peak = brightest_in(shot->image, cell);
        const float light = image_luma(shot->image, peak);
        /* On the cell's rim it is only the slope of a neighbour. */
        if (light - ground > least_height && light < shot->clip_level &&
            region_holds(region_grow(cell, -1, -1), (int)(peak % shot->image->width),
                         (int)(peak / shot->image->width))) {
            peaks++;
            stars += breadth(shot, ground, peak) < broadest_star;
        }
    }
    return 4 * stars > 3 * peaks;
}
