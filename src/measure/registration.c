#include "measure/registration.h"

#include <stdlib.h>
#include <string.h>

#include "blur/convolve.h"
#include "blur/kernel.h"
#include "core/memory.h"
#include "core/numeric.h"
#include "core/statistics.h"
#include "image/filters.h"
#include "image/resample.h"
#include "measure/homography.h"

enum { MOST_PIXELS = 1000000, SMALLEST_SIDE = 48, NEIGHBOURHOOD = 3 };

/* Both in grey, smaller, and blurred with the other's kernel. */
typedef struct Pair {
    DeblurImage *greys[2];
    DeblurImage *flawed[2]; /* the share of flagged pixels nearby */
    int margin;
    double noise;
    float *planes; /* three */
} Pair;

static DeblurStatus blur_crosswise(const Observation *shot, const DeblurKernel *kernel, double factor,
                                   DeblurImage **grey, DeblurError *error)
{
    DeblurKernel *small;
    TRY(image_shrink_to_grey(shot->image, factor, grey, error));
    TRY(kernel_shrink(kernel, factor, &small, error));
    const DeblurStatus status = convolve_image(*grey, small, false, error);
    deblur_kernel_free(small);
    return status;
}

static DeblurStatus spread_flags(const Observation *shot, const DeblurImage *grey, double factor, int reach,
                                 DeblurImage **flawed, DeblurError *error)
{
    TRY(deblur_image_new(grey->width, grey->height, 1, flawed, error));
    for (int y = 0; shot->flags && y < grey->height; y++)
        for (int x = 0; x < grey->width; x++)
            (*flawed)->samples[at(x, y, grey->width)] =
                shot->flags[at((int)(x * factor), (int)(y * factor), shot->image->width)] != 0;
    return mean_filter((*flawed)->samples, grey->width, grey->height, reach) ? DEBLUR_OK : FAIL_MEMORY(error);
}

/* A stamp or a frame is no part of the scene, and has not moved. */
static bool shows_scene(const Pair *pair, int index, int x, int y)
{
    const DeblurImage *flawed = pair->flawed[index];
    return region_holds(region_grow(image_region(flawed), -pair->margin, -pair->margin), x, y) &&
           flawed->samples[at(x, y, flawed->width)] < 0.03F;
}

/* Of the corners, from where a shift alone would put them. */
static double largest_departure(const Homography *map, const DeblurImage *image)
{
    double largest = 0, middle_x, middle_y, x, y;
    homography_apply(map, image->width / 2.0, image->height / 2.0, &middle_x, &middle_y);
    for (int corner = 0; corner < 4; corner++) {
        const int right = corner % 2, lower = corner / 2;
        homography_apply(map, right * image->width, lower * image->height, &x, &y);
        const double departure =
            hypot(x - middle_x - (right - 0.5) * image->width, y - middle_y - (lower - 0.5) * image->height);
        largest = departure <= largest ? largest : departure;
    }
    return largest;
}

/* Leaves the second picture, lined up and as bright as the first, in `other`; where either is in doubt, the
 * first stands in. Returns the share that is not in doubt. */
static double lay_over(const Pair *pair, const Homography *map, float *other, float *scratch)
{
    const DeblurImage *first = pair->greys[0];

    size_t count = 0, seen = 0;
    for (int y = 0; y < first->height; y++)
        for (int x = 0; x < first->width; x++) {
            const ptrdiff_t k = at(x, y, first->width);
            double u, v;
            homography_apply(map, x, y, &u, &v);
            other[k] = image_bilinear(pair->greys[1], u, v);
            if (isnan(other[k]) || !shows_scene(pair, 0, x, y) || !shows_scene(pair, 1, (int)u, (int)v))
                other[k] = NAN;
            seen += !isnan(other[k]);
            if (other[k] > 0.02F && first->samples[k] > 0.02F)
                scratch[count++] = first->samples[k] / other[k];
        }
    const float gain = count ? quantile(scratch, count, 0.5) : 1;
    for (size_t k = 0; k < image_pixels(first); k++)
        other[k] = isnan(other[k]) ? first->samples[k] : gain * other[k];
    return (double)seen / (double)image_pixels(first);
}

/* The shapes that neither noise nor a blur that is only roughly known can change much. */
static int shape_reach(const Pair *pair)
{
    return min_int(pair->greys[0]->width, pair->greys[0]->height) / 100;
}

/* Without the broad shading, which any two pictures of a sky over a ground share. */
static bool take_shapes(const Pair *pair, float *out, const float *in)
{
    const DeblurImage *frame = pair->greys[0];
    if (!mean_filter(memcpy(out, in, image_pixels(frame) * sizeof *out), frame->width, frame->height,
                     min_int(frame->width, frame->height) / 16))
        return false;
    for (size_t k = 0; k < image_pixels(frame); k++)
        out[k] = in[k] - out[k];
    return mean_filter(out, frame->width, frame->height, shape_reach(pair));
}

static bool correlate_detail(const Pair *pair, const float *other, double *correlation)
{
    const size_t pixels = image_pixels(pair->greys[0]);
    float *a = pair->planes + pixels, *b = a + pixels;
    if (!take_shapes(pair, a, pair->greys[0]->samples) || !take_shapes(pair, b, other))
        return false;
    double product = 0, first = 0, second = 0;
    for (size_t k = 0; k < pixels; k++) {
        const double counts = other[k] != pair->greys[0]->samples[k];
        product += counts * a[k] * b[k];
        first += counts * square(a[k]);
        second += counts * square(b[k]);
    }
    const double noise = pair->noise / (2 * shape_reach(pair) + 1);
    *correlation =
        fmax(first, second) > (double)pixels * square(2 * noise) ? product / sqrt(first * second + 1e-30) : 1;
    return true;
}

/* Something moved where the two differ by far more than they usually do, and than a slip of a pixel explains.
 */
static bool mark_moved(const Pair *pair, const float *other, const Observation *shots[2], float *moved)
{
    const float over_usual = 5, slip = 0.7F;
    const DeblurImage *first = pair->greys[0];
    const size_t pixels = image_pixels(first);
    const float clipped = 0.9F * fminf(shots[0]->clip_level, shots[1]->clip_level);
    float *slope = pair->planes + pixels, *scratch = slope + pixels;
    for (size_t k = 0; k < pixels; k++) {
        const float *here = first->samples + k;
        const bool is_last = k + (size_t)first->width >= pixels;
        slope[k] = is_last ? 0 : hypotf(here[1] - *here, here[first->width] - *here);
        moved[k] = fminf(other[k], clipped) - fminf(*here, clipped);
    }
    if (!mean_filter(slope, first->width, first->height, NEIGHBOURHOOD) ||
        !mean_filter(moved, first->width, first->height, 1))
        return false;
    size_t count = 0;
    for (size_t k = 0; k < pixels; k++)
        if (moved[k] != 0)
            scratch[count++] = fabsf(moved[k]);
    const float usual = fmaxf(count ? 1.5F * quantile(scratch, count, 0.5) : 0, (float)pair->noise / 2);
    for (size_t k = 0; k < pixels; k++)
        moved[k] = fabsf(moved[k]) > over_usual * usual + slip * slope[k];
    if (!mean_filter(moved, first->width, first->height, NEIGHBOURHOOD))
        return false;
    for (size_t k = 0; k < pixels; k++)
        moved[k] = moved[k] > 0.5F;
    return mean_filter(moved, first->width, first->height, pair->margin / 2 + 2 * NEIGHBOURHOOD);
}

static DeblurStatus compare(Pair *pair, const Observation *shots[2], Registration *found, DeblurError *error)
{
    const double negligible = 0.25, least_overlap = 0.2; /* in the pair's pixels, and as a share */
    const DeblurImage *first = pair->greys[0];
    const size_t pixels = image_pixels(first);
    Homography map;
    TRY(find_homography(first, pair->greys[1], pair->margin, &map, error));
    TRY(deblur_image_new(first->width, first->height, 1, &found->moved, error));
    pair->planes = allocate(pixels, 3 * sizeof(float));
    if (!pair->planes)
        return FAIL_MEMORY(error);
    const double overlap = lay_over(pair, &map, pair->planes, pair->planes + pixels);
    if (!correlate_detail(pair, pair->planes, &found->correlation) ||
        !mark_moved(pair, pair->planes, shots, found->moved->samples))
        return FAIL_MEMORY(error);
    for (size_t k = 0; k < pixels; k++) {
        found->moved->samples[k] = found->moved->samples[k] > 1e-4F;
        found->moved_share += found->moved->samples[k] / (double)pixels;
    }
    const double departure = largest_departure(&map, first), offset = (found->factor - 1) / 2;
    if (!(departure < first->width + first->height) || overlap < least_overlap)
        found->correlation = found->correlation == 1 ? 1 : 0;
    found->is_shift = departure < negligible || found->correlation == 1;
    found->map = homography_rescale(&map, found->factor, offset, offset);
    return DEBLUR_OK;
}

DeblurStatus register_shot(const Observation *first, const Observation *shot, Registration *registration,
                           DeblurError *error)
{
    const Observation *shots[2] = {first, shot};
    const double factor = fmax(sqrt((double)image_pixels(first->image) / MOST_PIXELS), 1);
    *registration = (Registration){.is_shift = true, .correlation = 1, .factor = factor};
    Pair pair = {.margin =
                     (int)(max_int(kernel_extent(first->kernel), kernel_extent(shot->kernel)) / factor / 2),
                 .noise = hypot(first->noise.sigma, shot->noise.sigma) / factor};
    if (min_int(first->image->width, first->image->height) / factor - 2 * pair.margin < SMALLEST_SIDE)
        return DEBLUR_OK;
    DeblurStatus status = DEBLUR_OK;
    for (int i = 0; !status && i < 2; i++) {
        status = blur_crosswise(shots[i], shots[1 - i]->kernel, factor, &pair.greys[i], error);
        if (!status)
            status = spread_flags(shots[i], pair.greys[i], factor, pair.margin + 1, &pair.flawed[i], error);
    }
    if (!status)
        status = compare(&pair, shots, registration, error);
    if (registration->moved_share == 0) {
        deblur_image_free(registration->moved);
        registration->moved = NULL;
    }
    for (int i = 0; i < 2; i++) {
        deblur_image_free(pair.greys[i]);
        deblur_image_free(pair.flawed[i]);
    }
    free(pair.planes);
    return status;
}
