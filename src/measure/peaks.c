#include "measure/peaks.h"

#include "core/numeric.h"
#include "core/statistics.h"

enum { CELLS_A_SIDE = 32, SMALLEST_CELL = 16, GROUND_REACH = 20, NOISE_SIDE = 12 };

static bool is_summit(const Observation *shot, ptrdiff_t place)
{
    const float light = image_luma(shot->image, place);
    for (int k = 0; k < 9; k++) {
        const ptrdiff_t beside = place + at(k % 3 - 1, k / 3 - 1, shot->image->width);
        if (image_luma(shot->image, beside) > light || (shot->flags && shot->flags[beside]))
            return false;
    }
    for (int c = 0; c < shot->image->channels; c++)
        if (image_plane(shot->image, c)[place] >= shot->clip_level)
            return false;
    return true;
}

/* -1 without one. */
static ptrdiff_t highest_summit(const Observation *shot, DeblurRegion cell)
{
    ptrdiff_t best = -1;
    float highest = -INFINITY;
    for (int y = cell.y; y < cell.y + cell.height; y++)
        for (ptrdiff_t place = at(cell.x, y, shot->image->width);
             place < at(cell.x + cell.width, y, shot->image->width); place++)
            if (image_luma(shot->image, place) > highest && is_summit(shot, place)) {
                best = place;
                highest = image_luma(shot->image, place);
            }
    return best;
}

static size_t read_grey(const DeblurImage *image, DeblurRegion region, int step, float *values)
{
    size_t count = 0;
    for (int y = region.y; y < region.y + region.height; y += step)
        for (int x = region.x; x < region.x + region.width; x += step)
            values[count++] = image_luma(image, at(x, y, image->width));
    return count;
}

/* For Gaussian noise, these two quantiles lie one deviation apart. */
static float dark_side_noise(const DeblurImage *image, DeblurRegion cell)
{
    float values[NOISE_SIDE * NOISE_SIDE];
    const size_t count = read_grey(
        image, region_intersect(cell, (DeblurRegion){cell.x, cell.y, NOISE_SIDE, NOISE_SIDE}), 1, values);
    const float upper = quantile(values, count, 0.31);
    return upper - quantile(values, count, 0.067);
}

/* *depth is how far the darkest of the surroundings lie under their background. */
static Peak measure_peak(const Observation *shot, ptrdiff_t place, float *depth)
{
    float values[(GROUND_REACH + 1) * (GROUND_REACH + 1)];
    Peak peak = {(int)(place % shot->image->width), (int)(place / shot->image->width)};
    const DeblurRegion about = region_grow((DeblurRegion){peak.x, peak.y, 1, 1}, GROUND_REACH, GROUND_REACH);
    const size_t count = read_grey(shot->image, region_intersect(about, shot->inner), 2, values);
    peak.background = median(values, count);
    peak.height = image_luma(shot->image, place) - peak.background;
    peak.scatter = fmaxf(peak.background - quantile(values, count, 0.16), (float)shot->rounding);
    *depth = peak.background - quantile(values, count, 0.05);
    return peak;
}

/* Even a star of one pixel's width lights its neighbours. */
static bool is_hot_pixel(const DeblurImage *image, Peak peak)
{
    const ptrdiff_t place = at(peak.x, peak.y, image->width);
    const float across = image_luma(image, place - 1) + image_luma(image, place + 1),
                down = image_luma(image, place - image->width) + image_luma(image, place + image->width);
    return fminf(across, down) / 2 - peak.background < 0.1F * peak.height;
}

static void enter(Peaks *peaks, Peak peak)
{
    int place = peaks->count < MOST_PEAKS ? peaks->count++ : MOST_PEAKS;
    for (; place > 0 &&
           peak.height / peak.scatter > peaks->items[place - 1].height / peaks->items[place - 1].scatter;
         place--)
        if (place < MOST_PEAKS)
            peaks->items[place] = peaks->items[place - 1];
    if (place < MOST_PEAKS)
        peaks->items[place] = peak;
}

void find_peaks(const Observation *shot, Peaks *peaks)
{
    const float least_height = 10; /* in units of the scatter */
    const DeblurRegion region = region_grow(shot->inner, -1, -1);
    const int columns = clamp_int(region.width / SMALLEST_CELL, 0, CELLS_A_SIDE),
              rows = clamp_int(region.height / SMALLEST_CELL, 0, CELLS_A_SIDE);
    float scatters[CELLS_A_SIDE * CELLS_A_SIDE], noises[LENGTH(scatters)];
    double light = 0, shadow = 0;
    size_t cells = 0;
    *peaks = (Peaks){0};
    for (int k = 0; k < columns * rows; k++) {
        const int left = region.width * (k % columns) / columns, top = region.height * (k / columns) / rows;
        const DeblurRegion cell = {region.x + left, region.y + top,
                                   region.width * (k % columns + 1) / columns - left,
                                   region.height * (k / columns + 1) / rows - top};
        const ptrdiff_t place = highest_summit(shot, cell);
        if (place < 0)
            continue;
        float depth;
        const Peak peak = measure_peak(shot, place, &depth);
        scatters[cells] = peak.scatter;
        noises[cells] = dark_side_noise(shot->image, cell);
        shadow += square(fmaxf(depth - 3 * noises[cells++], 0));
        if (peak.height > least_height * peak.scatter && !is_hot_pixel(shot->image, peak)) {
            enter(peaks, peak);
            light += square(peak.height);
        }
    }
    if (!cells)
        return;
    peaks->scatter = quantile(scatters, cells, 0.25);
    peaks->noise = fmaxf(median(noises, cells), (float)shot->rounding);
    peaks->has_shadows = shadow > 0.02 * light;
}
