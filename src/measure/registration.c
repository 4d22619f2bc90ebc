#include "measure/registration.h"

#include <stdlib.h>
#include <string.h>

#include "blur/blur.h"
#include "blur/kernel.h"
#include "core/memory.h"
#include "core/numeric.h"
#include "core/statistics.h"
#include "image/filters.h"
#include "image/resample.h"
#include "measure/homography.h"

enum { MOST_PIXELS = 1000000, SMALLEST_SHIFTED = 16, SMALLEST_TURNED = 48, NEIGHBOURHOOD = 3 };

/* Both in grey, smaller, and blurred with the other's kernel. */
typedef struct Pair {
    DeblurImage *greys[2];
    DeblurImage *flawed[2]; /* the share of flagged pixels nearby */
    int margin;
    double noise;
    float clipped; /* the level from which a sample may hold clipped light */
    float *planes; /* three */
} Pair;

static DeblurStatus blur_crosswise(const Observation *shot, const DeblurKernel *kernel, double factor,
                                   DeblurImage **grey, DeblurError *error)
{
    DeblurKernel *small;
    TRY(image_shrink_to_grey(shot->image, factor, grey, error));
    TRY(kernel_shrink(kernel, factor, &small, error));
    const DeblurStatus status = blur_image(*grey, small, false, error);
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
    const Point usual = homography_shift(map, image_middle(image));
    double largest = 0;
    for (int corner = 0; corner < 4; corner++) {
        const int right = corner % 2, lower = corner / 2;
        const Point own = homography_shift(map, (Point){right * image->width, lower * image->height});
        const double departure = hypot(own.x - usual.x, own.y - usual.y);
        largest = departure <= largest ? largest : departure;
    }
    return largest;
}

/* Leaves the second picture, lined up and as bright as the first, in `other`; where either is in doubt, the
 * first stands in. Returns the share that is not in doubt. */
static double lay_over(const Pair *pair, const Homography *map, float *other, double *exposure)
{
    const DeblurImage *first = pair->greys[0];
    float *ratios = other + image_pixels(first);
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
            if (other[k] > pair->noise && other[k] < pair->clipped && first->samples[k] > pair->noise &&
                first->samples[k] < pair->clipped)
                ratios[count++] = other[k] / first->samples[k];
        }
    *exposure = count ? median(ratios, count) : 1;
    for (size_t k = 0; k < image_pixels(first); k++)
        other[k] = isnan(other[k]) ? first->samples[k] : other[k] / (float)*exposure;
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

/* Of two planes like the first picture and `other`, where those are not in doubt. */
static double correlate(const Pair *pair, const float *other, const float *a, const float *b, double noise)
{
    double count = DBL_MIN, sums[2] = {0}, squares[2] = {0}, product = 0;
    for (size_t k = 0; k < image_pixels(pair->greys[0]); k++)
        if (other[k] != pair->greys[0]->samples[k]) {
            count++;
            sums[0] += a[k], sums[1] += b[k];
            squares[0] += square(a[k]), squares[1] += square(b[k]), product += (double)a[k] * b[k];
        }
    const double first = squares[0] - square(sums[0]) / count, second = squares[1] - square(sums[1]) / count;
    return fmax(first, second) > count * square(2 * noise)
               ? (product - sums[0] * sums[1] / count) / sqrt(fabs(first * second) + 1e-30)
               : 1;
}

/* Something moved where the two differ by far more than they usually do, and than a slip of a pixel explains.
 */
static bool mark_moved(const Pair *pair, const float *other, float *moved)
{
    const float over_usual = 5, slip = 0.7F;
    const DeblurImage *first = pair->greys[0];
    const size_t pixels = image_pixels(first);
    float *slope = pair->planes + pixels, *scratch = slope + pixels;
    for (size_t k = 0; k < pixels; k++) {
        const float *here = first->samples + k;
        const bool is_last = k + (size_t)first->width >= pixels;
        slope[k] = is_last ? 0 : hypotf(here[1] - *here, here[first->width] - *here);
        moved[k] = fminf(other[k], pair->clipped) - fminf(*here, pair->clipped);
    }
    if (!mean_filter(slope, first->width, first->height, NEIGHBOURHOOD) ||
        !mean_filter(moved, first->width, first->height, 1))
        return false;
    size_t count = 0;
    for (size_t k = 0; k < pixels; k++)
        if (moved[k] != 0)
            scratch[count++] = fabsf(moved[k]);
    const float usual = fmaxf(count ? 1.5F * median(scratch, count) : 0, (float)pair->noise / 2);
    for (size_t k = 0; k < pixels; k++)
        moved[k] = fabsf(moved[k]) > over_usual * usual + slip * slope[k];
    if (!mean_filter(moved, first->width, first->height, NEIGHBOURHOOD))
        return false;
    for (size_t k = 0; k < pixels; k++)
        moved[k] = moved[k] > 0.5F;
    return mean_filter(moved, first->width, first->height, pair->margin / 2 + 2 * NEIGHBOURHOOD);
}

static DeblurStatus find_map(const Pair *pair, Homography *map, bool *is_shift, DeblurError *error)
{
    const double negligible = 0.25; /* in the pair's pixels */
    const DeblurImage *first = pair->greys[0];
    *is_shift = min_int(first->width, first->height) - 2 * pair->margin < SMALLEST_TURNED;
    TRY(find_homography(first, pair->greys[1], pair->margin, *is_shift, map, error));
    const double departure = largest_departure(map, first);
    if (*is_shift || (departure >= negligible && departure < first->width + first->height))
        return DEBLUR_OK;
    *is_shift = true;
    return find_homography(first, pair->greys[1], pair->margin, true, map, error);
}

static DeblurStatus compare(Pair *pair, Registration *found, DeblurError *error)
{
    const double least_overlap = 0.2, offset = (found->factor - 1) / 2;
    const DeblurImage *first = pair->greys[0];
    const size_t pixels = image_pixels(first);
    Homography map;
    TRY(find_map(pair, &map, &found->is_shift, error));
    TRY(deblur_image_new(first->width, first->height, 1, &found->moved, error));
    pair->planes = allocate(pixels, 3 * sizeof(float));
    if (!pair->planes)
        return FAIL_MEMORY(error);
    float *other = pair->planes, *shapes = other + pixels;
    const double overlap = lay_over(pair, &map, other, &found->exposure);
    if (!take_shapes(pair, shapes, first->samples) || !take_shapes(pair, shapes + pixels, other))
        return FAIL_MEMORY(error);
    found->correlation =
        correlate(pair, other, shapes, shapes + pixels, pair->noise / (2 * shape_reach(pair) + 1));
    found->sample_correlation = correlate(pair, other, first->samples, other, pair->noise);
    if (!mark_moved(pair, other, found->moved->samples))
        return FAIL_MEMORY(error);
    for (size_t k = 0; k < pixels; k++) {
        found->moved->samples[k] = found->moved->samples[k] > 1e-4F;
        found->moved_share += found->moved->samples[k] / (double)pixels;
    }
    if (found->correlation == 1)
        found->is_shift = true;
    else
        found->map = homography_rescale(&map, found->factor, offset, offset);
    found->correlation *= found->correlation == 1 || overlap >= least_overlap;
    return DEBLUR_OK;
}

DeblurStatus register_shot(const Observation *first, const Observation *shot, Registration *registration,
                           DeblurError *error)
{
    const Observation *shots[2] = {first, shot};
    const double factor = fmax(sqrt((double)image_pixels(first->image) / MOST_PIXELS), 1);
    *registration = (Registration){
        {{1, 0, 0, 0, 1}}, true, .exposure = 1, .correlation = 1, .sample_correlation = 1, .factor = factor};
    Pair pair = {.margin =
                     (int)(max_int(kernel_extent(first->kernel), kernel_extent(shot->kernel)) / factor / 2),
                 .noise = hypot(first->noise.sigma, shot->noise.sigma) / factor,
                 .clipped = 0.9F * fminf(first->clip_level, shot->clip_level)};
    if (min_int(first->image->width, first->image->height) / factor - 2 * pair.margin < SMALLEST_SHIFTED)
        return DEBLUR_OK;
    DeblurStatus status = DEBLUR_OK;
    for (int i = 0; !status && i < 2; i++) {
        status = blur_crosswise(shots[i], shots[1 - i]->kernel, factor, &pair.greys[i], error);
        if (!status)
            status = spread_flags(shots[i], pair.greys[i], factor, pair.margin + 1, &pair.flawed[i], error);
    }
    if (!status)
        status = compare(&pair, registration, error);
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
