#include "measure/patches.h"

#include <stdlib.h>
#include <string.h>

#include "blur/kernel.h"
#include "blur/steepness.h"
#include "core/memory.h"
#include "core/numeric.h"
#include "core/simd.h"

enum { UNSEEN, SEEN, MEMBER };
enum { KERNEL_POINTS = 24 };

typedef struct Finder {
    const Survey *survey;
    Patches *found;
    uint8_t *marks;
    int channel;       /* to look in */
    float steepest[2]; /* that the blur allows over one pixel: across, and down */
    float tolerance;   /* of a patch's level, as a share of its step */
    float near_white;
    /* Points of the kernel that share its weight evenly; none while it is unknown. */
    int points[KERNEL_POINTS][2], point_count;
} Finder;

static float level_at(const Finder *finder, ptrdiff_t place)
{
    const DeblurImage *image = finder->survey->image;
    return finder->channel == LUMA ? image_luma(image, place) : image_plane(image, finder->channel)[place];
}

static const ptrdiff_t *pixels_of(const Finder *finder, const Patch *patch)
{
    return (const ptrdiff_t *)finder->found->pixels.bytes + patch->first;
}

static void take_pixel(const Finder *finder, Patch *patch, int x, int y)
{
    const ptrdiff_t place = at(x, y, finder->survey->image->width);
    finder->marks[place] = MEMBER;
    buffer_append(&finder->found->pixels, &place, sizeof place);
    patch->area += !finder->found->pixels.failed;
    patch->box = region_unite(patch->box, (DeblurRegion){x, y, 1, 1});
}

/* Returns false if the patch is too large, or is part of something seen before. */
static bool flood(const Finder *finder, Patch *patch, float tolerance)
{
    const DeblurImage *image = finder->survey->image;
    const size_t largest =
        image_pixels(image) / 100 + (size_t)max_int(max_int(image->width, image->height), 2000);
    bool whole = true;
    take_pixel(finder, patch, patch->box.x, patch->box.y);
    for (size_t next = 0; next < patch->area && patch->area <= largest; next++) {
        const ptrdiff_t from = pixels_of(finder, patch)[next];
        for (int k = 0; k < 9; k++) {
            const int x = (int)(from % image->width) + k % 3 - 1, y = (int)(from / image->width) + k / 3 - 1;
            const ptrdiff_t place = at(x, y, image->width);
            if (!region_holds(finder->survey->blurred, x, y) || finder->marks[place] == MEMBER ||
                !(fabsf(level_at(finder, place) - patch->level) <= tolerance))
                continue;
            if (finder->marks[place] == UNSEEN)
                take_pixel(finder, patch, x, y);
            else
                whole = false;
        }
    }
    return patch->area <= largest && (whole || patch->area > 4);
}

/* Returns whether most of the outline is steep. A step up to a highlight does not count: it may be any
 * height. */
static bool trace_outline(const Finder *finder, Patch *patch)
{
    static const int directions[][2] = {{1, 0}, {-1, 0}, {0, 1}, {0, -1}};
    const DeblurImage *image = finder->survey->image;
    size_t length = 0, telling = 0, steep = 0, hard = 0;
    for (size_t n = 0; n < patch->area; n++)
        for (int k = 0; k < LENGTH(directions); k++) {
            const ptrdiff_t place = pixels_of(finder, patch)[n],
                            step = at(directions[k][0], directions[k][1], image->width);
            if (!region_holds(finder->survey->blurred, (int)(place % image->width) + 2 * directions[k][0],
                              (int)(place / image->width) + 2 * directions[k][1]) ||
                finder->marks[place + step] == MEMBER)
                continue;
            const float next = level_at(finder, place + step), behind = level_at(finder, place + 2 * step);
            const float rise = fabsf(next - patch->level);
            const bool is_gap = fabsf(behind - patch->level) < 0.15F * rise; /* between two strokes */
            hard += fabsf(behind - next) < 0.15F * rise || is_gap;
            length++;
            /* A straight motion allows any step across its way, which says nothing. */
            if (finder->steepest[k / 2] > 3 * finder->steepest[!(k / 2)])
                continue;
            telling++;
            steep += fmaxf(rise, fabsf(behind - patch->level) / 1.5F) > 0.7F * finder->steepest[k / 2] &&
                     (behind < finder->near_white || is_gap);
        }
    patch->hard = 10 * hard >= 7 * length;
    return telling > 0 && 2 * steep >= telling;
}

/* Whether the kernel fits into the patch, as it does into the blur of a lamp. */
static bool holds_kernel(const Finder *finder, const Patch *patch)
{
    const int pitch = finder->survey->image->width, (*points)[2] = finder->points, anchor = KERNEL_POINTS / 2;
    for (size_t n = 0; finder->point_count && n < patch->area; n++) {
        const ptrdiff_t place = pixels_of(finder, patch)[n];
        int misses = 0;
        for (int k = 0; k < KERNEL_POINTS && misses <= KERNEL_POINTS / 4; k++) {
            const int x = (int)(place % pitch) + points[k][0] - points[anchor][0];
            const int y = (int)(place / pitch) + points[k][1] - points[anchor][1];
            misses += !region_holds(patch->box, x, y) || finder->marks[at(x, y, pitch)] != MEMBER;
        }
        if (misses <= KERNEL_POINTS / 4)
            return true;
    }
    return false;
}

static void try_seed(const Finder *finder, int x, int y, float step, bool is_brighter)
{
    const Survey *survey = finder->survey;
    Buffer *pixels = &finder->found->pixels;
    const ptrdiff_t place = at(x, y, survey->image->width);
    if (finder->marks[place] != UNSEEN || survey->flags[place] >= PIXEL_OVERLAY)
        return;
    Patch patch = {pixels->size / sizeof place, 0, {x, y, 1, 1}, finder->channel, level_at(finder, place)};
    bool stands =
        flood(finder, &patch, finder->tolerance * step + 3 * survey->sigma) && trace_outline(finder, &patch);
    patch.could_be_clipped = !patch.hard && patch.level >= finder->near_white;
    stands = stands && (!patch.could_be_clipped || survey->image->metadata->quantisation.known);
    patch.could_be_lamp = stands && is_brighter && holds_kernel(finder, &patch);
    for (size_t n = 0; n < patch.area; n++)
        finder->marks[pixels_of(finder, &patch)[n]] = SEEN;
    if (stands)
        buffer_append(&finder->found->patches, &patch, sizeof patch);
    else
        buffer_truncate(pixels, patch.first * sizeof place);
}

VECTORISED static bool row_has_step(const float *row, ptrdiff_t offset, int count, float steepest)
{
    int steps = 0;
#pragma omp simd reduction(+ : steps)
    for (int x = 0; x < count; x++)
        steps += fabsf(row[x + offset] - row[x]) > steepest;
    return steps > 0;
}

static void seed_row(const Finder *finder, int y, int down)
{
    const DeblurImage *image = finder->survey->image;
    const DeblurRegion region = finder->survey->blurred;
    const ptrdiff_t start = at(region.x, y, image->width), offset = down ? image->width : 1;
    const int count = region.width - !down;
    if (!row_has_step(image_plane(image, finder->channel == LUMA ? 1 : finder->channel) + start, offset,
                      count, finder->steepest[down] / 2))
        return;
    for (int x = 0; x < count; x++) {
        const float rise = level_at(finder, start + x + offset) - level_at(finder, start + x),
                    step = fabsf(rise);
        if (step > finder->steepest[down] && isfinite(step)) {
            try_seed(finder, region.x + x, y, step, rise < 0);
            try_seed(finder, region.x + x + !down, y + down, step, rise > 0);
        }
    }
}

static void spread_points(Finder *finder, const DeblurKernel *kernel)
{
    double sum = 0;
    for (int k = 0; k < (int)kernel_taps(kernel); k++)
        for (sum += fabs(kernel->weights[k]);
             finder->point_count < KERNEL_POINTS && sum * KERNEL_POINTS > finder->point_count + 0.5;
             finder->point_count++) {
            finder->points[finder->point_count][0] = k % kernel->width;
            finder->points[finder->point_count][1] = k / kernel->width;
        }
}

DeblurStatus find_patches(Patches *found, const Survey *survey, const DeblurKernel *kernel,
                          DeblurError *error)
{
    const double usual_rise = 0.25, least_rise = 0.15; /* of the picture's span, over one pixel */
    const float span = survey->high - survey->low;
    Finder finder = {survey, found, allocate(image_pixels(survey->image), 1),
                     .tolerance = survey->image->metadata->quantisation.known ? 0.25F : 0.1F,
                     .near_white = survey->high - 0.08F * span};
    if (!finder.marks)
        return FAIL_MEMORY(error);
    for (int down = 0; down < 2; down++) {
        const double rise = kernel ? steepest_rise(kernel, !down, down) : usual_rise;
        finder.steepest[down] = (float)fmax(rise, least_rise) * span + 6 * survey->sigma;
    }
    if (kernel)
        spread_points(&finder, kernel);
    const int end = survey->blurred.y + survey->blurred.height;
    /* JPEG smears the colours, and keeps the luma's edges best. */
    const bool luma_first = survey->image->channels > 1 && survey->image->metadata->quantisation.known;
    for (finder.channel = luma_first ? LUMA : 0; finder.channel < survey->image->channels; finder.channel++) {
        if (luma_first && finder.channel == 0)
            memset(finder.marks, UNSEEN, image_pixels(survey->image));
        for (int y = survey->blurred.y; y < end; y++)
            for (int down = 0; down < 2 && y + down < end; down++)
                seed_row(&finder, y, down);
    }
    free(finder.marks);
    return found->patches.failed || found->pixels.failed ? FAIL_MEMORY(error) : DEBLUR_OK;
}
