#include "image/filters.h"

#include <stdlib.h>

#include "core/memory.h"
#include "core/numeric.h"
#include "core/statistics.h"

typedef void LineFilter(float *out, ptrdiff_t stride, const float *in, int length, int reach);

static void line_mean(float *out, ptrdiff_t stride, const float *in, int length, int reach)
{
    double sum = 0;
    for (int k = 0, first = 0, end = 0; k < length; k++) {
        for (; end < min_int(k + reach + 1, length); end++)
            sum += in[end];
        for (; first < k - reach; first++)
            sum -= in[first];
        out[k * stride] = (float)(sum / (end - first));
    }
}

/* The place of the maximum is kept, and sought again only once the square has left it. */
static void line_maximum(float *out, ptrdiff_t stride, const float *in, int length, int reach)
{
    for (int k = 0, place = 0, end = 0; k < length; k++) {
        if (place < k - reach)
            place = end = k - reach;
        for (; end < min_int(k + reach + 1, length); end++)
            place = in[end] >= in[place] ? end : place;
        out[k * stride] = in[place];
    }
}

/* Each pass reads rows and writes columns, so two passes leave the plane upright. */
static bool filter_both_ways(LineFilter *filter, float *plane, int width, int height, int reach)
{
    float *turned = allocate((size_t)at(0, height, width), sizeof *turned);
    if (!turned)
        return false;
    for (int y = 0; y < height; y++)
        filter(turned + y, height, plane + at(0, y, width), width, reach);
    for (int x = 0; x < width; x++)
        filter(plane + x, width, turned + at(0, x, height), height, reach);
    free(turned);
    return true;
}

bool mean_filter(float *plane, int width, int height, int reach)
{
    return filter_both_ways(line_mean, plane, width, height, reach);
}

bool maximum_filter(float *plane, int width, int height, int reach)
{
    return filter_both_ways(line_maximum, plane, width, height, reach);
}

bool opening_filter(float *plane, int width, int height, int reach)
{
    for (int pass = 0; pass < 2; pass++) {
        for (ptrdiff_t k = 0; k < at(0, height, width); k++)
            plane[k] = -plane[k];
        if (!maximum_filter(plane, width, height, reach))
            return false;
    }
    return true;
}

enum { MEDIAN_TAPS = 27 }; /* a side, at most */

static float median_about(const float *plane, int width, int height, int x, int y, int reach)
{
    float values[MEDIAN_TAPS * MEDIAN_TAPS];
    const int step = divide_up(2 * reach + 1, MEDIAN_TAPS);
    size_t count = 0;
    x = clamp_int(x, 0, width - 1);
    y = clamp_int(y, 0, height - 1);
    for (int v = max_int(y - reach, 0); v <= min_int(y + reach, height - 1); v += step)
        for (int u = max_int(x - reach, 0); u <= min_int(x + reach, width - 1); u += step)
            values[count++] = plane[at(u, v, width)];
    return median(values, count);
}

bool coarse_median_filter(float *plane, int width, int height, int reach, int left, int top)
{
    left = wrap(left, reach);
    top = wrap(top, reach);
    const int columns = (left + width) / reach + 2, rows = (top + height) / reach + 2;
    float *medians = allocate((size_t)at(0, rows, columns), sizeof *medians);
    if (!medians)
        return false;
    for (int k = 0; k < columns * rows; k++)
        medians[k] =
            median_about(plane, width, height, k % columns * reach - left, k / columns * reach - top, reach);
    for (int y = 0; y < height; y++)
        for (int x = 0; x < width; x++) {
            const float *above = medians + at((left + x) / reach, (top + y) / reach, columns),
                        *below = above + columns;
            const float across = (float)((left + x) % reach) / (float)reach,
                        down = (float)((top + y) % reach) / (float)reach;
            plane[at(x, y, width)] = (1 - down) * (above[0] + across * (above[1] - above[0])) +
                                     down * (below[0] + across * (below[1] - below[0]));
        }
    free(medians);
    return true;
}
