#include "image/filters.h"

#include <stdlib.h>

#include "core/memory.h"
#include "core/numeric.h"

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

static void line_maximum(float *out, ptrdiff_t stride, const float *in, int length, int reach)
{
    for (int k = 0; k < length; k++) {
        float most = in[k];
        for (int i = max_int(k - reach, 0); i < min_int(k + reach + 1, length); i++)
            most = in[i] > most ? in[i] : most;
        out[k * stride] = most;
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
