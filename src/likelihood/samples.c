#include "likelihood/samples.h"

#include <string.h>

#include "blur/convolve.h"
#include "core/numeric.h"

Samples samples_of(const Observation *shot, DeblurRegion window, bool periodic)
{
    const int whole_x = periodic ? 0 : (int)lround(shot->shift_x);
    const int whole_y = periodic ? 0 : (int)lround(shot->shift_y);
    window.x += whole_x;
    window.y += whole_y;
    return (Samples){shot, window, shot->shift_x - whole_x, shot->shift_y - whole_y,
                     shot->clip_level * (float)(1 / shot->exposure)};
}

void samples_read(const Samples *samples, const Fft *fft, int channel, float *plane)
{
    const Observation *shot = samples->shot;
    const DeblurRegion window = samples->window, seen = region_intersect(window, image_region(shot->image));
    const float gain = (float)(1 / shot->exposure);
    for (size_t k = 0; k < fft->pixels; k++)
        plane[k] = NAN;
    for (int y = seen.y; seen.width > 0 && y < seen.y + seen.height; y++) {
        const ptrdiff_t start = at(seen.x, y, shot->image->width);
        const float *from = image_plane(shot->image, channel) + start;
        float *to = plane + at(seen.x - window.x, y - window.y, fft->width);
        for (int x = 0; x < seen.width; x++)
            to[x] = from[x] * gain;
        for (int x = 0; shot->flags && x < seen.width; x++)
            to[x] = shot->flags[start + x] ? NAN : to[x];
    }
}

Blur *samples_shift_blur(const Samples *samples, Blur *blur)
{
    if (blur && blur->transfer)
        transfer_shift(blur->fft, blur->transfer, samples->shift_x, samples->shift_y);
    return blur;
}

FrameWindow samples_place(const Samples *samples)
{
    return (FrameWindow){samples->window, samples->shot->image->width, samples->shot->image->height};
}

/* A first guess on one periodic line: straight across each gap. A line with no sample at all stays so. */
static void bridge_line(float *line, int length)
{
    int last = length - 1;
    while (last >= 0 && isnan(line[last]))
        last--;
    if (last < 0)
        return;
    float before = line[last];
    for (int k = 0, start = last - length; k <= last; k++) {
        const float after = line[k];
        if (isnan(after))
            continue;
        for (int n = start + 1; n < k; n++)
            line[n < 0 ? n + length : n] =
                before + (after - before) * (float)(n - start) / (float)(k - start);
        before = after;
        start = k;
    }
}

void bridge_gaps(const Fft *fft, float *plane)
{
    int last = -1;
    for (int y = 0; y < fft->height; y++) {
        bridge_line(plane + at(0, y, fft->width), fft->width);
        last = isnan(plane[at(0, y, fft->width)]) ? last : y;
    }
    if (last < 0) /* there was no sample at all */
        memset(plane, 0, fft->pixels * sizeof(float));
    /* Each row is now whole or empty. */
    for (int y = 0, start = last - fft->height; y <= last; y++) {
        const float *before = plane + at(0, wrap(start, fft->height), fft->width),
                    *after = plane + at(0, y, fft->width);
        if (isnan(*after))
            continue;
        for (int n = start + 1; n < y; n++) {
            float *row = plane + at(0, wrap(n, fft->height), fft->width);
            for (int x = 0; x < fft->width; x++)
                row[x] = before[x] + (after[x] - before[x]) * (float)(n - start) / (float)(y - start);
        }
        start = y;
    }
}
