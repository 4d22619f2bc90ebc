/* The derivative along a motion is the scene at one end less the scene at the other. So where the motion
 * holds, that derivative has a negative echo, as far away as the motion is long (Yitzhaky and Kopeika, 1997).
 * The most smeared part gives the direction, its echo the length, and the places that have that echo the
 * outline. */
#include "blind/subject.h"

#include <stdlib.h>
#include <string.h>

#include "blind/smear.h"
#include "blur/convolve.h"
#include "core/memory.h"
#include "core/numeric.h"
#include "image/filters.h"
#include "image/flood.h"
#include "image/resample.h"
#include "image/warp.h"

enum { MOST_PIXELS = 600000, SMALLEST_SIDE = 160, DIRECTIONS = 16, SHORTEST = 7 };

typedef struct Finder {
    DeblurImage *grey, *outline; /* the second has a sample for each cell */
    Smears smears;
    int cells;
    float *scores;
    int *island;
    double angle;
    float *slopes;              /* two planes: the gradient of the derivative along the direction */
    double lag_x, lag_y, depth; /* of the echo */
} Finder;

/* Makes the outline the island of positive scores with the largest sum, if that passes *most. */
static bool take_best_island(const Finder *finder, double *most)
{
    const float level = 0.05F;
    const int columns = finder->smears.columns, rows = finder->smears.rows;
    bool taken = false;
    for (int seed = 0; seed < finder->cells; seed++) {
        const int count = finder->scores[seed] > level
                              ? flood_above(finder->scores, columns, rows, seed, level, finder->island)
                              : 0;
        double sum = 0;
        for (int k = 0; k < count; k++)
            sum -= finder->scores[finder->island[k]];
        if (sum <= *most)
            continue;
        *most = sum;
        taken = true;
        memset(finder->outline->samples, 0, (size_t)finder->cells * sizeof(float));
        for (int k = 0; k < count; k++)
            finder->outline->samples[finder->island[k]] = 1;
    }
    return taken;
}

static bool find_direction(Finder *finder, double *most)
{
    for (int direction = 0; direction < DIRECTIONS; direction++) {
        for (int cell = 0; cell < finder->cells; cell++)
            finder->scores[cell] = smear_along(&finder->smears, cell, direction * M_PI / DIRECTIONS);
        if (!mean_filter(finder->scores, finder->smears.columns, finder->smears.rows, 2))
            return false;
        if (take_best_island(finder, most))
            finder->angle = direction * M_PI / DIRECTIONS;
    }
    return true;
}

/* At one contrast everywhere, so that no single edge rules. */
static bool take_slopes(const Finder *finder)
{
    const DeblurImage *smooth = finder->smears.smooth;
    const int pitch = smooth->width;
    const size_t pixels = image_pixels(smooth);
    const float c = (float)cos(finder->angle), s = (float)sin(finder->angle);
    float *across = finder->slopes, *down = across + pixels, *energy = down + pixels;
    for (size_t k = (size_t)pitch + 1; k + (size_t)pitch + 1 < pixels; k++) {
        const float *p = smooth->samples + k,
                    mixed = (p[pitch + 1] - p[pitch - 1] - p[1 - pitch] + p[-1 - pitch]) / 4;
        across[k] = c * (p[1] - 2 * *p + p[-1]) + s * mixed;
        down[k] = c * mixed + s * (p[pitch] - 2 * *p + p[-pitch]);
        energy[k] = across[k] * across[k] + down[k] * down[k];
    }
    if (!mean_filter(energy, pitch, smooth->height, 12))
        return false;
    for (size_t k = 0; k < 2 * pixels; k++)
        across[k] /= sqrtf(fmaxf(energy[k % pixels], 0) + 6 * (float)finder->smears.noise);
    return true;
}

static float outline_at(const Finder *finder, double x, double y)
{
    const DeblurImage *outline = finder->outline;
    return image_bilinear(outline, clamp((x + 0.5) / SMEAR_CELL - 0.5, 0, outline->width - 1.001),
                          clamp((y + 0.5) / SMEAR_CELL - 0.5, 0, outline->height - 1.001));
}

static float at_lag(const Fft *fft, const float *plane, int x, int y)
{
    return plane[fft_at(fft, x, y)] / (plane[0] + 1e-20F);
}

/* A pattern that repeats has a dip too, but a peak twice as far out. A bar has a trough, and not a pit. */
static void find_dip(Finder *finder, const Fft *fft, const float *correlation, int longest)
{
    const double widest_miss = 0.3; /* in radians */
    const int aside_x = (int)lround(-5 * sin(finder->angle)), aside_y = (int)lround(5 * cos(finder->angle));
    for (int y = 0; y <= longest; y++)
        for (int x = -longest; x <= longest; x++) {
            const double length = hypot(x, y), here = at_lag(fft, correlation, x, y);
            const double beside = fmin(at_lag(fft, correlation, x + aside_x, y + aside_y) +
                                           at_lag(fft, correlation, x - aside_x, y - aside_y),
                                       0) /
                                  2;
            const double depth = beside - here - fmax(at_lag(fft, correlation, 2 * x, 2 * y), 0);
            const double left = at_lag(fft, correlation, x - 1, y) - here,
                         right = at_lag(fft, correlation, x + 1, y) - here;
            const double above = at_lag(fft, correlation, x, y - 1) - here,
                         below = at_lag(fft, correlation, x, y + 1) - here;
            if (length < SHORTEST || length > longest ||
                fabs(x * sin(finder->angle) - y * cos(finder->angle)) > widest_miss * length ||
                depth <= finder->depth || fmin(fmin(left, right), fmin(above, below)) <= 0)
                continue;
            finder->depth = depth;
            finder->lag_x = x + (left - right) / (left + right) / 2;
            finder->lag_y = y + (above - below) / (above + below) / 2;
        }
}

static bool find_echo_in_outline(Finder *finder)
{
    const int width = finder->grey->width, height = finder->grey->height,
              longest = min_int(width, height) / 6;
    Fft *fft = fft_new(fft_good_size(width + longest), fft_good_size(height + longest), 1);
    float *plane = fft ? fft_new_planes(fft, 1) : NULL, *spectra = plane ? fft_new_spectra(fft, 2) : NULL;
    const bool sound = spectra && take_slopes(finder);
    for (int k = 0; sound && k < 2; k++) {
        for (int y = 0; y < height; y++)
            for (int x = 0; x < width; x++)
                plane[at(x, y, fft->width)] =
                    outline_at(finder, x, y) * finder->slopes[at(x, k * height + y, width)];
        fft_forward(fft, plane, spectra);
        transfer_add(fft, spectra + fft->size, spectra, spectra, true);
    }
    finder->depth = 0;
    if (sound) {
        fft_inverse(fft, spectra + fft->size, plane);
        find_dip(finder, fft, plane, longest);
    }
    free(plane);
    free(spectra);
    fft_free(fft);
    return sound;
}

/* A cell belongs if it is smeared, or has the echo. A flat one goes with its neighbours. */
static bool trace_outline(const Finder *finder)
{
    const float echo_weight = 5, reluctance = 0.08F;
    const int width = finder->grey->width, height = finder->grey->height, columns = finder->smears.columns,
              rows = finder->smears.rows;
    const int right = (int)lround(finder->lag_x), down = (int)lround(finder->lag_y);
    for (int cell = 0; cell < finder->cells; cell++)
        finder->scores[cell] = smear_along(&finder->smears, cell, finder->angle) - reluctance;
    for (int k = 0; k < 2; k++)
        for (int y = 0; y + down < min_int(height, rows * SMEAR_CELL); y++)
            for (int x = max_int(-right, 0); x + max_int(right, 0) < columns * SMEAR_CELL; x++) {
                const float *here = finder->slopes + at(x, k * height + y, width);
                finder->scores[at((x + right / 2) / SMEAR_CELL, (y + down / 2) / SMEAR_CELL, columns)] -=
                    echo_weight * *here * here[at(right, down, width)] / (SMEAR_CELL * SMEAR_CELL);
            }
    for (int cell = 0; cell < finder->cells; cell++)
        finder->scores[cell] = (float)clamp(finder->scores[cell], -1.5, 1.5);
    double most = 0;
    for (int pass = 0; pass < 2; pass++)
        if (!mean_filter(finder->scores, columns, rows, 2))
            return false;
    take_best_island(finder, &most);
    /* Closing fills the holes and bays. */
    float *outline = finder->outline->samples;
    for (int pass = 0; pass < 2; pass++) {
        if (!maximum_filter(outline, columns, rows, 4))
            return false;
        for (int cell = 0; cell < finder->cells; cell++)
            outline[cell] = 1 - outline[cell];
    }
    return mean_filter(outline, columns, rows, 1);
}

/* Smaller parts are often stripes or folds. A camera that followed its subject smears the background instead,
 * on purpose. */
static bool stands_before_sharp_background(const Finder *finder)
{
    const int columns = finder->smears.columns, rows = finder->smears.rows;
    double smear = 0;
    int inside = 0, on_border = 0, sharp = 0, detailed = 0;
    for (int cell = 0; cell < finder->cells; cell++) {
        const bool is_inside = finder->outline->samples[cell] > 0.5F;
        const int sharpness = is_inside ? 0 : cell_sharpness(&finder->smears, cell);
        inside += is_inside;
        smear += is_inside ? smear_along(&finder->smears, cell, finder->angle) : 0;
        on_border += is_inside && (min_int(cell % columns, cell / columns) == 0 ||
                                   cell % columns == columns - 1 || cell / columns == rows - 1);
        sharp += sharpness > 0;
        detailed += sharpness != 0;
    }
    return inside > 0.05 * finder->cells && smear > 0.3 * inside && inside < 0.6 * finder->cells &&
           on_border < 0.6 * (columns + rows) && sharp > 0.3 * detailed && sharp > 0.03 * finder->cells;
}

static DeblurStatus make_kernel(const Finder *finder, const DeblurImage *shot, double factor,
                                DeblurKernel **kernel, DeblurError *error)
{
    const double degrees = fmod(180 - finder->angle * 180 / M_PI, 180),
                 length = factor * hypot(finder->lag_x, finder->lag_y);
    TRY(deblur_kernel_motion(round(100 * length) / 100, round(100 * degrees) / 100, kernel, error));
    TRY(deblur_image_new(shot->width, shot->height, 1, &(*kernel)->subject, error));
    (*kernel)->subject->depth = 8;
    for (int y = 0; y < shot->height; y++)
        for (int x = 0; x < shot->width; x++)
            (*kernel)->subject->samples[at(x, y, shot->width)] =
                outline_at(finder, x / factor, y / factor) > 0.5F;
    return DEBLUR_OK;
}

static DeblurStatus search(Finder *finder, const Observation *shot, double factor, DeblurKernel **kernel,
                           double *confidence, DeblurError *error)
{
    const double sure_depth = 0.17, least_smear = 0.035; /* the second is a share of the frame */
    TRY(image_shrink_to_grey(shot->image, factor, &finder->grey, error));
    TRY(smears_measure(&finder->smears, finder->grey,
                       shot->noise.sigma / sqrt(shot->image->channels) / factor, error));
    TRY(deblur_image_new(finder->smears.columns, finder->smears.rows, 1, &finder->outline, error));
    finder->cells = (int)image_pixels(finder->outline);
    finder->scores = allocate((size_t)finder->cells, sizeof(float));
    finder->island = allocate((size_t)finder->cells, sizeof(int));
    finder->slopes = allocate(image_pixels(finder->grey), 3 * sizeof(float));
    double smear = 0;
    if (!finder->scores || !finder->island || !finder->slopes || !find_direction(finder, &smear))
        return FAIL_MEMORY(error);
    for (int round = 0; round < 2 && smear > least_smear * finder->cells; round++) {
        if (!find_echo_in_outline(finder))
            return FAIL_MEMORY(error);
        if (finder->depth < (round ? sure_depth : 0.8 * sure_depth))
            return DEBLUR_OK;
        finder->angle = atan2(finder->lag_y, finder->lag_x);
        if (!trace_outline(finder))
            return FAIL_MEMORY(error);
    }
    *confidence = finder->depth / (finder->depth + sure_depth);
    return finder->depth > 0 && stands_before_sharp_background(finder)
               ? make_kernel(finder, shot->image, factor, kernel, error)
               : DEBLUR_OK;
}

DeblurStatus find_subject(const Observation *shot, DeblurKernel **kernel, double *confidence,
                          DeblurError *error)
{
    const double factor = fmax(sqrt((double)image_pixels(shot->image) / MOST_PIXELS), 1);
    Finder finder = {0};
    *kernel = NULL;
    if (min_int(shot->image->width, shot->image->height) < SMALLEST_SIDE * factor)
        return DEBLUR_OK;
    const DeblurStatus status = search(&finder, shot, factor, kernel, confidence, error);
    deblur_image_free(finder.grey);
    deblur_image_free(finder.outline);
    smears_free(&finder.smears);
    free(finder.scores);
    free(finder.island);
    free(finder.slopes);
    return status;
}
