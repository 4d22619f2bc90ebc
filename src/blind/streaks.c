#include "blind/streaks.h"

#include <stdlib.h>

#include "blind/kernel_shape.h"
#include "blur/kernel.h"
#include "core/memory.h"
#include "core/numeric.h"
#include "image/filters.h"
#include "image/flood.h"

enum { MOST_STREAKS = 96, FEWEST_STREAKS = 3, WIDEST_LAMP = 17, SLACK = 3 };

typedef struct Streak {
    DeblurKernel *shape; /* about its centroid */
    DeblurRegion box;
    double slenderness;
} Streak;

typedef struct Finder {
    int width, height;
    float *grey, *background; /* in linear light */
    float *ridge;             /* how deep a pixel lies in a clipped part */
    float *thickness;         /* and in a shape; negative once taken */
    int *queue;
    Streak streaks[MOST_STREAKS];
    int count;
} Finder;

/* Replaces each sample above 0 by its distance from the nearest other, in steps along the axes. */
static void measure_depths(float *plane, int width, int height)
{
    const ptrdiff_t pixels = at(0, height, width);
    for (ptrdiff_t k = 0; k < pixels; k++)
        plane[k] = plane[k] > 0 ? 1 + (k > width ? fminf(plane[k - 1], plane[k - width]) : 0) : 0;
    for (ptrdiff_t k = pixels - width - 1; k >= 0; k--)
        if (plane[k] > 0)
            plane[k] = fminf(plane[k], 1 + fminf(plane[k + 1], plane[k + width]));
}

/* Once the list is full, the stubbiest gives way. NULL if that is the new one. */
static Streak *place_for(Finder *finder, double slenderness)
{
    if (finder->count < MOST_STREAKS)
        return &finder->streaks[finder->count++];
    Streak *stubbiest = finder->streaks;
    for (Streak *own = finder->streaks; own < finder->streaks + finder->count; own++)
        stubbiest = own->slenderness < stubbiest->slenderness ? own : stubbiest;
    if (stubbiest->slenderness >= slenderness)
        return NULL;
    deblur_kernel_free(stubbiest->shape);
    return stubbiest;
}

/* A clipped streak is flat and too wide, but its light lies along its ridge. */
static DeblurStatus take_streak(Finder *finder, int seed, float cut, DeblurError *error)
{
    const int width = finder->width,
              area = flood_above(finder->thickness, width, finder->height, seed, 0, finder->queue);
    DeblurRegion box = {0};
    float thickest = 0, brightest = 0;
    for (const int *place = finder->queue; place < finder->queue + area; place++) {
        box = region_unite(box, (DeblurRegion){*place % width, *place / width, 1, 1});
        thickest = fmaxf(thickest, -finder->thickness[*place]);
        brightest = fmaxf(brightest, finder->grey[*place] - finder->background[*place]);
    }
    const int extent = max_int(box.width, box.height);
    if (extent < SHORTEST_STREAK || 6 * extent > min_int(width, finder->height) ||
        6 * thickest > (float)(12 + extent) || brightest < 2 * fmaxf(cut, finder->background[seed]))
        return DEBLUR_OK;
    const double slenderness = extent / (thickest + 1.0);
    Streak *streak = place_for(finder, slenderness);
    if (!streak)
        return DEBLUR_OK;
    *streak = (Streak){NULL, box, slenderness};
    DeblurKernel **shape = &streak->shape;
    TRY(kernel_allocate(box.width | 1, box.height | 1, shape, error));
    for (const int *place = finder->queue; place < finder->queue + area; place++)
        (*shape)->weights[at(*place % width - box.x, *place / width - box.y, (*shape)->width)] =
            (finder->grey[*place] - finder->background[*place] - cut / 2) *
            (1 + square(finder->ridge[*place]));
    kernel_normalise(*shape);
    return kernel_reframe(shape, 1, 0, DEBLUR_MAX_KERNEL_SIDE, error);
}

/* A lamp of each brightness shows its whole streak, and no more, at a cut of its own. */
static DeblurStatus collect(Finder *finder, DeblurError *error)
{
    static const float cuts[] = {0.35F, 0.12F, 0.04F};
    const int pixels = finder->width * finder->height;
    for (int level = 0; level < LENGTH(cuts); level++) {
        for (int k = 0; k < pixels; k++)
            finder->thickness[k] = finder->grey[k] - finder->background[k] > cuts[level];
        measure_depths(finder->thickness, finder->width, finder->height);
        for (int seed = 0; seed < pixels; seed++)
            if (finder->thickness[seed] > 0)
                TRY(take_streak(finder, seed, cuts[level], error));
    }
    return DEBLUR_OK;
}

/* Stubs are all alike, so a slender streak counts for more. */
static const Streak *most_typical(const Finder *finder)
{
    const Streak *best = finder->streaks, *end = finder->streaks + finder->count;
    double most = 0;
    for (const Streak *own = finder->streaks; own < end; own++) {
        double sum = 0;
        for (const Streak *other = finder->streaks; other < end; other++)
            sum += region_intersect(own->box, other->box).width > 0 &&
                           region_intersect(own->box, other->box).height > 0
                       ? 0
                       : own->slenderness * pow(kernel_cosine(own->shape, other->shape, 0, 0), 4);
        best = sum > most ? own : best;
        most = fmax(most, sum);
    }
    return best;
}

/* Adds a streak that is like the typical one, at its best shift. */
static bool add_if_alike(DeblurKernel *sum, const DeblurKernel *typical, const DeblurKernel *shape)
{
    double best = 0.8; /* the least correlation */
    int right = INT32_MAX, down = 0;
    for (int y = -SLACK; y <= SLACK; y++)
        for (int x = -SLACK; x <= SLACK; x++) {
            const double own = kernel_cosine(typical, shape, x, y);
            right = own > best ? x : right;
            down = own > best ? y : down;
            best = fmax(best, own);
        }
    for (int k = 0; right != INT32_MAX && k < (int)kernel_taps(sum); k++)
        sum->weights[k] += kernel_weight(shape, k % sum->width + (shape->width - sum->width) / 2 - right,
                                         k / sum->width + (shape->height - sum->height) / 2 - down);
    return right != INT32_MAX;
}

static DeblurStatus average(const Finder *finder, DeblurKernel **kernel, DeblurError *error)
{
    const Streak *typical = most_typical(finder);
    int alike = 0;
    TRY(kernel_allocate(typical->shape->width + 2 * SLACK, typical->shape->height + 2 * SLACK, kernel,
                        error));
    for (int k = 0; k < finder->count; k++)
        alike += add_if_alike(*kernel, typical->shape, finder->streaks[k].shape);
    kernel_normalise(*kernel);
    if (alike >= FEWEST_STREAKS)
        return DEBLUR_OK;
    deblur_kernel_free(*kernel);
    *kernel = NULL;
    return DEBLUR_OK;
}

/* The background is what remains when every shape that is as narrow as a lamp is cut away. */
static bool read_light(const Finder *finder, const DeblurImage *light, float white)
{
    const float nearly_white = 0.88F; /* as a JPEG leaves a clipped streak */
    for (size_t k = 0; k < image_pixels(light); k++) {
        finder->background[k] = finder->grey[k] = light->samples[k] / white;
        finder->ridge[k] = finder->grey[k] > nearly_white;
    }
    measure_depths(finder->ridge, light->width, light->height);
    return mean_filter(finder->background, light->width, light->height, 1) &&
           opening_filter(finder->background, light->width, light->height, WIDEST_LAMP / 2) &&
           mean_filter(finder->background, light->width, light->height, WIDEST_LAMP / 4);
}

DeblurStatus find_kernel_of_streaks(const DeblurImage *light, float white, DeblurKernel **kernel,
                                    DeblurError *error)
{
    const size_t pixels = image_pixels(light);
    float *planes = allocate(pixels, 4 * sizeof *planes);
    *kernel = NULL;
    if (!planes)
        return FAIL_MEMORY(error);
    Finder finder = {light->width,
                     light->height,
                     planes,
                     planes + pixels,
                     planes + 2 * pixels,
                     planes + 3 * pixels,
                     allocate(pixels, sizeof(int))};
    DeblurStatus status =
        finder.queue && read_light(&finder, light, white) ? collect(&finder, error) : FAIL_MEMORY(error);
    if (!status && finder.count >= FEWEST_STREAKS)
        status = average(&finder, kernel, error);
    for (int k = 0; k < finder.count; k++)
        deblur_kernel_free(finder.streaks[k].shape);
    free(finder.queue);
    free(planes);
    return status;
}
