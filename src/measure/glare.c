#include "measure/glare.h"

#include <stdlib.h>

#include "blur/steepness.h"
#include "core/memory.h"
#include "core/numeric.h"

enum { PROBE_REACH = 6, PROBE_SIDE = 2 * PROBE_REACH + 1, FRINGE = 2 };

static const double too_bright = 1.3; /* times white */

typedef struct Point {
    int x, y;
} Point;

typedef struct Flood {
    const Observation *shot;
    uint8_t *flags;
    Buffer points; /* in the order in which they were flagged */
} Flood;

static bool is_inside(const DeblurImage *image, int x, int y)
{
    return x >= 0 && x < image->width && y >= 0 && y < image->height;
}

static float brightness(const DeblurImage *image, int x, int y)
{
    float most = image->samples[at(x, y, image->width)];
    for (int c = 1; c < image->channels; c++) {
        const float value = image_plane(image, c)[at(x, y, image->width)];
        most = value > most ? value : most;
    }
    return most;
}

static void flag(Flood *flood, int x, int y)
{
    flood->flags[at(x, y, flood->shot->image->width)] = 1;
    buffer_append(&flood->points, &(Point){x, y}, sizeof(Point));
}

/* Of nine points that span `zoom` times the kernel; in one channel, or for -1 in the brightest. */
static float darkest_around(const Observation *shot, int channel, int x, int y, int zoom)
{
    float darkest = INFINITY;
    const DeblurImage *image = shot->image;
    for (int k = 0; k < 9; k++) {
        const int i = clamp_int(x + (k % 3 - 1) * zoom * (shot->kernel->width / 2), 0, image->width - 1);
        const int j = clamp_int(y + (k / 3 - 1) * zoom * (shot->kernel->height / 2), 0, image->height - 1);
        darkest = fminf(darkest, channel < 0 ? brightness(image, i, j)
                                             : image_plane(image, channel)[at(i, j, image->width)]);
    }
    return darkest;
}

static bool falls_too_steeply(const Observation *shot, const double *rises, int x, int y)
{
    const float background = darkest_around(shot, -1, x, y, 2);
    const double contrast = too_bright * shot->clip_level - background, noise = 5 * shot->noise.sigma;
    for (int k = 0; k < PROBE_SIDE * PROBE_SIDE; k++) {
        const int i = x + k % PROBE_SIDE - PROBE_REACH, j = y + k / PROBE_SIDE - PROBE_REACH;
        if (is_inside(shot->image, i, j) &&
            shot->clip_level - brightness(shot->image, i, j) > contrast * rises[k] + noise)
            return true;
    }
    return false;
}

/* Clipped pixels from which the picture falls faster than a scene that is not too bright could make it. */
static void flag_seeds(Flood *flood)
{
    const Observation *shot = flood->shot;
    const DeblurImage *image = shot->image;
    double rises[PROBE_SIDE * PROBE_SIDE];
    for (int k = 0; k < LENGTH(rises); k++)
        rises[k] = steepest_rise(shot->kernel, k % PROBE_SIDE - PROBE_REACH, k / PROBE_SIDE - PROBE_REACH);
    for (int y = 1; y < image->height - 1; y++)
        for (int x = 1; x < image->width - 1; x++) {
            if (brightness(image, x, y) < shot->clip_level)
                continue;
            const float lowest = fminf(fminf(brightness(image, x - 1, y), brightness(image, x + 1, y)),
                                       fminf(brightness(image, x, y - 1), brightness(image, x, y + 1)));
            if (lowest < shot->clip_level && falls_too_steeply(shot, rises, x, y))
                flag(flood, x, y);
        }
}

/* Spreads for some steps, to neighbours that are clipped or darker by more than `drop`. */
static void spread(Flood *flood, int steps, double drop)
{
    const DeblurImage *image = flood->shot->image;
    size_t next = 0;
    for (int step = 0; step < steps; step++)
        for (const size_t end = flood->points.size / sizeof(Point); next < end; next++) {
            const Point from = ((const Point *)flood->points.bytes)[next];
            for (int k = 0; k < 9; k++) {
                const int x = from.x + k % 3 - 1, y = from.y + k / 3 - 1;
                if (!is_inside(image, x, y) || flood->flags[at(x, y, image->width)])
                    continue;
                const float value = brightness(image, x, y);
                if (value >= flood->shot->clip_level || brightness(image, from.x, from.y) - value > drop)
                    flag(flood, x, y);
            }
        }
}

DeblurStatus glare_find(const Observation *shot, uint8_t **glare, DeblurError *error)
{
    *glare = NULL;
    if (isinf(shot->clip_level))
        return DEBLUR_OK;
    Flood flood = {shot, allocate(image_pixels(shot->image), 1), {0}};
    if (!flood.flags)
        return FAIL_MEMORY(error);
    const int reach = max_int(shot->kernel->width, shot->kernel->height);
    flag_seeds(&flood);
    spread(&flood, reach, 0.5 / reach + 2 * shot->noise.sigma);
    spread(&flood, FRINGE, -INFINITY);
    const bool failed = flood.points.failed;
    if (flood.points.size && !failed)
        *glare = flood.flags;
    else
        free(flood.flags);
    buffer_free(&flood.points);
    return failed ? FAIL_MEMORY(error) : DEBLUR_OK;
}

static float darkest_shot(const Scene *scene, int channel, int x, int y)
{
    float least = INFINITY;
    for (const Observation *shot = scene->shots; shot < scene->shots + scene->count; shot++) {
        const int i = x + (int)lround(shot->shift_x), j = y + (int)lround(shot->shift_y);
        if (!is_inside(shot->image, i, j))
            continue;
        const float value = image_plane(shot->image, channel)[at(i, j, shot->image->width)];
        least = fminf(least, value >= shot->clip_level ? value : value / (float)shot->exposure);
    }
    return least;
}

void glare_put_back(const Scene *scene, DeblurRegion region, DeblurImage *restored)
{
    const Observation *first = scene->shots;
#pragma omp parallel for schedule(dynamic, 16)
    for (int y = region.y; y < region.y + region.height; y++)
        for (int c = 0; c < restored->channels; c++)
            for (int x = region.x; x < region.x + region.width; x++) {
                const ptrdiff_t place = at(x, y, first->image->width);
                const bool clipped = image_plane(first->image, c)[place] >= first->clip_level;
                if ((first->glare && first->glare[place]) ||
                    (clipped && darkest_around(first, c, x, y, 1) >= first->clip_level)) {
                    float *sample = &image_plane(restored, c)[at(x - region.x, y - region.y, region.width)];
                    *sample = fmaxf(*sample, tone_to_file(&scene->tone, darkest_shot(scene, c, x, y)));
                }
            }
}
