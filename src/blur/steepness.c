#include "blur/steepness.h"

#include "blur/kernel.h"
#include "core/numeric.h"
#include "image/image.h"

enum { ROWS_SAMPLED = 400 };

double steepest_rise(const DeblurKernel *kernel, int right, int down)
{
    double rise = 0;
    for (int y = 0; y < kernel->height; y++)
        for (int x = 0; x < kernel->width; x++)
            rise += fmax(kernel_weight(kernel, x, y) - kernel_weight(kernel, x + right, y + down), 0);
    return rise;
}

bool edges_contradict(const DeblurImage *image, DeblurRegion region, const DeblurKernel *kernel, double sigma)
{
    /* Lamps are brighter than white, so both the limit and the count are generous. */
    const double tolerated_share = 0.005;
    static const int steps[][2] = {{1, 0}, {0, 1}, {1, 1}, {-1, 1}};
    const float *plane = image_plane(image, image->channels / 2);
    for (int k = 0; k < LENGTH(steps); k++) {
        const double limit = 2 * steepest_rise(kernel, steps[k][0], steps[k][1]) + 5 * sigma;
        const ptrdiff_t offset = at(steps[k][0], steps[k][1], image->width);
        double steep = 0, all = 0;
        for (int y = region.y; y < region.y + region.height - 1; y += 1 + region.height / ROWS_SAMPLED)
            for (ptrdiff_t n = at(region.x + 1, y, image->width);
                 n < at(region.x + region.width - 1, y, image->width); n++, all++)
                steep += fabsf(plane[n + offset] - plane[n]) > limit;
        if (steep > tolerated_share * all)
            return true;
    }
    return false;
}
