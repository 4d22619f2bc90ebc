#include "blur/measured.h"

#include <stdlib.h>

#include "blur/kernel.h"
#include "core/memory.h"
#include "core/numeric.h"
#include "core/statistics.h"
#include "image/filters.h"
#include "image/flood.h"
#include "image/image.h"

enum { SMALLEST_BEAD_PICTURE = 11, SMALLEST_PADDED = 48, BORDER_PROBES = 1024 };

static void tell(Buffer *changes, const char *change)
{
    buffer_printf(changes, "%s%s", changes->size ? ", " : "", change);
}

/* Cuts out `part`, which wraps around the edges if `periodic`, and is otherwise zero beyond them. */
static DeblurStatus reframe(DeblurKernel *kernel, DeblurRegion part, bool periodic, DeblurError *error)
{
    double *weights = allocate((size_t)at(0, part.height, part.width), sizeof *weights);
    if (!weights)
        return FAIL_MEMORY(error);
    for (int y = part.y; y < part.y + part.height; y++)
        for (int x = part.x; x < part.x + part.width; x++)
            weights[at(x - part.x, y - part.y, part.width)] =
                periodic ? kernel_weight(kernel, wrap(x, kernel->width), wrap(y, kernel->height))
                         : kernel_weight(kernel, x, y);
    free(kernel->weights);
    kernel->weights = weights;
    kernel->width = part.width;
    kernel->height = part.height;
    return DEBLUR_OK;
}

/* One blob runs through the first weight and on across the far edges, and leaves the middle empty. */
static bool is_centred_in_corner(const DeblurKernel *kernel)
{
    const int width = kernel->width, height = kernel->height;
    const double peak = kernel->weights[kernel_peak(kernel)];
    double near = 0, beyond = 0, middle = 0, spread = 0, wrapped_spread = 0;
    for (int y = 0; y < height; y++)
        for (int x = 0; x < width; x++) {
            const double weight = kernel->weights[at(x, y, width)];
            const int across = min_int(x, width - x), down = min_int(y, height - y);
            if (weight < 0.02 * peak)
                continue;
            const bool is_far = 2 * x > width || 2 * y > height;
            near += !is_far && across <= 2 && down <= 2;
            beyond += is_far;
            middle += (width > 2 && x == width / 2) || (height > 2 && y == height / 2);
            wrapped_spread += weight * (square(across) + square(down));
            spread += weight * (square(x - (width - 1) / 2.0) + square(y - (height - 1) / 2.0));
        }
    const bool touches = fmax(fmax(kernel_weight(kernel, width - 1, 0) * (width > 1),
                                   kernel_weight(kernel, 0, height - 1) * (height > 1)),
                              kernel_weight(kernel, width - 1, height - 1)) > 0.02 * peak;
    const bool is_roomy = 12 * wrapped_spread < spread; /* then a shake may miss its own centre */
    return near + beyond >= 4 && beyond >= 2 && middle == 0 && 2 * wrapped_spread < spread &&
           (kernel->weights[0] >= 0.2 * peak ? touches
                                             : is_roomy && max_int(width, height) >= SMALLEST_PADDED);
}

/* The level of the border and its noise. Returns whether the border is noise on a flat background, where the
 * wings of a formula would be smooth. */
static bool measure_background(const DeblurKernel *kernel, double *level, double *sigma)
{
    const int width = kernel->width, height = kernel->height, length = 2 * (width + height - 4);
    float values[BORDER_PROBES], bends[BORDER_PROBES];
    const size_t count = (size_t)min_int(length, BORDER_PROBES);
    for (size_t k = 0; k < count; k++) {
        const int side = (int)k % 4, span = (side < 2 ? width : height) - 2,
                  along = 1 + (int)(k / 4 * span * 4 / count);
        const ptrdiff_t step = side < 2 ? 1 : width;
        const double *here = kernel->weights + (side < 2 ? at(along, side * (height - 1), width)
                                                         : at((side - 2) * (width - 1), along, width));
        values[k] = (float)*here;
        bends[k] = (float)fabs(here[-step] - 2 * *here + here[step]);
    }
    *sigma = quantile(bends, count, 0.68) / sqrt(6);
    *level = median(values, count);
    const double spread = (quantile(values, count, 0.84) - quantile(values, count, 0.16)) / 2;
    const bool is_flat = spread < 2.5 * *sigma;
    return is_flat && *sigma > 0 && *level > *sigma / 2;
}

/* Keeps the blob around the peak, out to where its smoothed light sinks into the noise. */
static bool keep_blob(DeblurKernel *kernel, double sigma, float *smooth, int *queue)
{
    const int width = kernel->width, height = kernel->height, taps = width * height;
    const float faintest = (float)(sigma / 2); /* 2.5 times the noise of a mean of 25 */
    for (int k = 0; k < taps; k++)
        smooth[k] = (float)kernel->weights[k];
    if (!mean_filter(smooth, width, height, 2))
        return false;
    int peak = 0;
    for (int k = 0; k < taps; k++)
        peak = smooth[k] > smooth[peak] ? k : peak;
    const int count = flood_above(smooth, width, height, peak, faintest, queue);
    for (int k = 0; k < count; k++)
        smooth[queue[k]] = INFINITY;
    for (int k = 0; k < taps; k++)
        kernel->weights[k] = isinf(smooth[k]) ? fmax(kernel->weights[k], 0) : 0;
    return true;
}

static DeblurRegion support_of(const DeblurKernel *kernel)
{
    /* An inverse FFT leaves rounding errors where there were zeros. */
    const double faintest = 1e-7 * kernel->weights[kernel_peak(kernel)];
    DeblurRegion support = {0};
    for (int k = 0; k < (int)kernel_taps(kernel); k++)
        if (fabs(kernel->weights[k]) > faintest)
            support = region_unite(support, (DeblurRegion){k % kernel->width, k / kernel->width, 1, 1});
    return support;
}

/* The smallest frame with this centre that holds the support and a margin. */
static DeblurStatus frame_about(DeblurKernel *kernel, int x, int y, int margin, DeblurError *error)
{
    const DeblurRegion support = support_of(kernel);
    const int reach_x = max_int(x - support.x, support.x + support.width - 1 - x) + margin;
    const int reach_y = max_int(y - support.y, support.y + support.height - 1 - y) + margin;
    return reframe(kernel, region_grow((DeblurRegion){x, y, 1, 1}, reach_x, reach_y), false, error);
}

/* Moves the weights back by a fraction of a pixel along one axis, by Catmull and Rom's cubic. */
static void shift_back(DeblurKernel *kernel, double *copy, double fraction, int right, int down)
{
    for (int k = 0; k < (int)kernel_taps(kernel); k++) {
        copy[k] = 0;
        for (int step = -2; step <= 2; step++) {
            const double t = fmin(fabs(step - fraction), 2);
            const double tap = t < 1 ? 1 + t * t * (1.5 * t - 2.5) : square(2 - t) * (1 - t) / 2;
            copy[k] += tap * kernel_weight(kernel, k % kernel->width + step * right,
                                           k / kernel->width + step * down);
        }
    }
    for (size_t k = 0; k < kernel_taps(kernel); k++)
        kernel->weights[k] = fmax(copy[k], 0);
}

/* A bead lies anywhere in its picture, and the result would move by as much. */
static DeblurStatus centre_on_centroid(DeblurKernel *kernel, DeblurError *error)
{
    const KernelMoments moments = kernel_moments(kernel);
    TRY(frame_about(kernel, (int)lround(moments.x), (int)lround(moments.y), 1, error));
    double *copy = allocate(kernel_taps(kernel), sizeof *copy);
    if (!copy)
        return FAIL_MEMORY(error);
    shift_back(kernel, copy, moments.x - round(moments.x), 1, 0);
    shift_back(kernel, copy, moments.y - round(moments.y), 0, 1);
    free(copy);
    return DEBLUR_OK;
}

static DeblurStatus remove_background(DeblurKernel *kernel, Buffer *changes, DeblurError *error)
{
    double level, sigma, sum = 0;
    const size_t taps = kernel_taps(kernel);
    for (size_t k = 0; k < taps; k++)
        sum += kernel->weights[k];
    if (min_int(kernel->width, kernel->height) < SMALLEST_BEAD_PICTURE ||
        !measure_background(kernel, &level, &sigma) || level * (double)taps < 0.1 * sum ||
        kernel->weights[kernel_peak(kernel)] < level + 10 * sigma)
        return DEBLUR_OK;
    for (size_t k = 0; k < taps; k++)
        kernel->weights[k] -= level;
    float *smooth = allocate(taps, sizeof *smooth);
    int *queue = allocate(taps, sizeof *queue);
    const bool sound = smooth && queue && keep_blob(kernel, sigma, smooth, queue);
    free(smooth);
    free(queue);
    if (!sound)
        return FAIL_MEMORY(error);
    tell(changes, "removed its background and the noise around it");
    tell(changes, "centred it");
    return support_of(kernel).width ? centre_on_centroid(kernel, error) : DEBLUR_OK;
}

static DeblurStatus remove_padding(DeblurKernel *kernel, Buffer *changes, DeblurError *error)
{
    const DeblurRegion support = support_of(kernel);
    const int side = kernel_extent(kernel), extent = max_int(support.width, support.height);
    if (side < SMALLEST_PADDED || !extent || (3 * extent > side && side <= DEBLUR_MAX_KERNEL_SIDE))
        return DEBLUR_OK;
    int x = kernel->width / 2, y = kernel->height / 2;
    const bool strays = !region_holds(region_grow(support, extent / 2, extent / 2), x, y) && extent > 1;
    /* A kernel that is only a little emptier than its frame was made so, and serves as it is. */
    if (!strays && side <= 4 * SMALLEST_PADDED - 1)
        return DEBLUR_OK;
    if (strays) {
        const KernelMoments moments = kernel_moments(kernel);
        x = clamp_int((int)lround(moments.x), 0, kernel->width - 1);
        y = clamp_int((int)lround(moments.y), 0, kernel->height - 1);
        tell(changes, "centred it");
    }
    tell(changes, "cut off the zeros around it");
    return frame_about(kernel, x, y, 0, error);
}

DeblurStatus kernel_tidy(DeblurKernel *kernel, Buffer *changes, DeblurError *error)
{
    double sum = 0;
    for (size_t k = 0; k < kernel_taps(kernel); k++)
        sum += kernel->weights[k];
    if (!(sum > 0 && sum < 1e30)) /* kernel_finish judges these */
        return DEBLUR_OK;
    if (is_centred_in_corner(kernel)) {
        tell(changes, "moved its centre from the corner to the middle");
        TRY(reframe(
            kernel,
            (DeblurRegion){-(kernel->width / 2), -(kernel->height / 2), kernel->width, kernel->height}, true,
            error));
    }
    TRY(remove_background(kernel, changes, error));
    return remove_padding(kernel, changes, error);
}
