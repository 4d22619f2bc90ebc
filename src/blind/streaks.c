#include "blind/streaks.h"

#include <stdlib.h>
#include <string.h>

#include "blind/kernel_shape.h"
#include "blur/kernel.h"
#include "core/memory.h"
#include "core/numeric.h"
#include "image/filters.h"
#include "image/flood.h"

enum { MOST_STREAKS = 24, MOST_SEEDS = 80, SHORTEST_STREAK = 7 };

typedef struct Finder {
    int width, height, longest;
    float *light; /* above the surroundings; negative once taken */
    int *queue;
    DeblurKernel *streaks[MOST_STREAKS];
    int count;
} Finder;

static DeblurStatus take_streak(Finder *finder, int seed, DeblurError *error)
{
    const float level = 0.25F * finder->light[seed];
    DeblurRegion box = {0};
    const int area = flood_above(finder->light, finder->width, finder->height, seed, level, finder->queue);
    for (const int *place = finder->queue; place < finder->queue + area; place++)
        box = region_unite(box, (DeblurRegion){*place % finder->width, *place / finder->width, 1, 1});
    const int extent = max_int(box.width, box.height);
    const bool is_thin = area < 0.4 * square(extent) && area < 16 * extent;
    if (extent < SHORTEST_STREAK || extent > finder->longest || !is_thin)
        return DEBLUR_OK;
    DeblurKernel **streak = &finder->streaks[finder->count];
    TRY(kernel_allocate(box.width | 1, box.height | 1, streak, error));
    finder->count++;
    /* Squaring undoes most of a tone curve, and thins what clipping has widened. */
    for (const int *place = finder->queue; place < finder->queue + area; place++)
        (*streak)
            ->weights[at(*place % finder->width - box.x, *place / finder->width - box.y, (*streak)->width)] =
            square(-finder->light[*place] - level / 2);
    kernel_normalise(*streak);
    return kernel_reframe(streak, 1, 0, DEBLUR_MAX_KERNEL_SIDE, error);
}

/* The cosine between two kernels that are centred on their centroids. */
static double correlation(const DeblurKernel *a, const DeblurKernel *b)
{
    double product = 0;
    for (int k = 0; k < (int)kernel_taps(a); k++)
        if (a->weights[k] > 0)
            product += a->weights[k] * kernel_smoothed_weight(b, k % a->width + (b->width - a->width) / 2,
                                                              k / a->width + (b->height - a->height) / 2);
    return product * sqrt(kernel_spread(a) * kernel_spread(b));
}

static int most_typical(const Finder *finder)
{
    int best = 0;
    double most = 0;
    for (int k = 0; k < finder->count; k++) {
        double sum = 0;
        for (int other = 0; other < finder->count; other++)
            sum += other == k ? 0 : pow(correlation(finder->streaks[k], finder->streaks[other]), 4);
        best = sum > most ? k : best;
        most = fmax(most, sum);
    }
    return best;
}

static DeblurStatus collect(Finder *finder, const DeblurImage *grey, DeblurError *error)
{
    const float faintest = 0.2F;
    const int pixels = (int)image_pixels(grey);
    if (!finder->light || !finder->queue ||
        !mean_filter(memcpy(finder->light, grey->samples, (size_t)pixels * sizeof(float)), grey->width,
                     grey->height, finder->longest / 6 + 2))
        return FAIL_MEMORY(error);
    for (int k = 0; k < pixels; k++)
        finder->light[k] = grey->samples[k] - finder->light[k];
    for (int seeds = 0; seeds < MOST_SEEDS && finder->count < MOST_STREAKS; seeds++) {
        int seed = 0;
        for (int k = 0; k < pixels; k++)
            seed = finder->light[k] > finder->light[seed] ? k : seed;
        if (finder->light[seed] < faintest)
            break;
        TRY(take_streak(finder, seed, error));
    }
    return DEBLUR_OK;
}

DeblurStatus find_streak(const PyramidLevel *level, DeblurKernel **kernel, DeblurError *error)
{
    const DeblurImage *grey = level->grey;
    Finder finder = {grey->width, grey->height, min_int(grey->width, grey->height) / 6,
                     allocate(image_pixels(grey), sizeof(float)), allocate(image_pixels(grey), sizeof(int))};
    const DeblurStatus status = collect(&finder, grey, error);
    const int best = status || !finder.count ? -1 : most_typical(&finder);
    *kernel = best < 0 ? NULL : finder.streaks[best];
    for (int k = 0; k < finder.count; k++)
        deblur_kernel_free(k == best ? NULL : finder.streaks[k]);
    free(finder.light);
    free(finder.queue);
    return status;
}
