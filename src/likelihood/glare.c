#include "likelihood/glare.h"

#include "blur/steepness.h"
#include "core/numeric.h"

enum { PROBE_REACH = 6, PROBE_SIDE = 2 * PROBE_REACH + 1 };

/* Of the brightest channel. Beyond the frame, the nearest pixel stands in. */
static float brightness(const DeblurImage *image, int x, int y)
{
    const ptrdiff_t place =
        at(clamp_int(x, 0, image->width - 1), clamp_int(y, 0, image->height - 1), image->width);
    float most = image->samples[place];
    for (int c = 1; c < image->channels; c++)
        most = image_plane(image, c)[place] > most ? image_plane(image, c)[place] : most;
    return most;
}

/* The darkest of nine points that are these steps apart. */
static float darkest_around(const DeblurImage *image, int x, int y, int step_x, int step_y)
{
    float darkest = INFINITY;
    for (int k = 0; k < 9; k++) {
        const float value = brightness(image, x + (k % 3 - 1) * step_x, y + (k / 3 - 1) * step_y);
        darkest = value < darkest ? value : darkest;
    }
    return darkest;
}

/* A rise is worked out when it is first needed, and is zero until then. */
static bool falls_too_steeply(const Observation *shot, double *rises, int x, int y)
{
    const double too_bright = 1.3; /* times white */
    const DeblurImage *image = shot->image;
    const float background = darkest_around(image, x, y, shot->kernel->width - 1, shot->kernel->height - 1);
    /* Thin strokes are darker than their blur shows: black ink on white paper must never count. */
    const double contrast = too_bright * shot->clip_level - (too_bright - 1) * background,
                 noise = 5 * shot->noise.sigma;
    for (int k = 0; k < PROBE_SIDE * PROBE_SIDE; k += 3) {
        const int right = k % PROBE_SIDE - PROBE_REACH, down = k / PROBE_SIDE - PROBE_REACH;
        if (rises[k] == 0)
            rises[k] = steepest_rise(shot->kernel, right, down);
        if (shot->clip_level - brightness(image, x + right, y + down) > contrast * rises[k] + noise)
            return true;
    }
    return false;
}

bool shows_glare(const Observation *shot, DeblurRegion window)
{
    const DeblurImage *image = shot->image;
    double rises[PROBE_SIDE * PROBE_SIDE] = {0};
    for (int c = 0; c < image->channels && shot->clip_level < INFINITY; c++)
        for (int y = window.y; y < window.y + window.height; y++) {
            const float *row = image_plane(image, c) + at(0, y, image->width);
            int clipped = 0;
            for (int x = window.x; x < window.x + window.width; x++)
                clipped += row[x] >= shot->clip_level;
            /* Every clipped area has a left or a right rim. */
            for (int x = window.x + 1; clipped && x < window.x + window.width; x++)
                if ((row[x] >= shot->clip_level) != (row[x - 1] >= shot->clip_level) &&
                    falls_too_steeply(shot, rises, x - (row[x] < shot->clip_level), y))
                    return true;
        }
    return false;
}
