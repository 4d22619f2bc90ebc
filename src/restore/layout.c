#include "restore/layout.h"

#include "blur/fft.h"
#include "blur/kernel.h"
#include "core/numeric.h"

enum {
    BLOCK_GAP = 8, /* keeps a denoiser's blocks from seeing both edges at once */
    MARGIN_SLACK = 8,
    CACHED_SIZE = 512,
    LARGEST_SIZE = 1024, /* unless the kernel needs more */
    /* A blur hides patterns that repeat with its own length, and a tile must hold many repeats to pin them
     * down. A straight motion hides one in each line. */
    REPEATS = 16,
    MOTION_REPEATS = 48,
    LARGEST_AREA = 2000000,
};

static int window_start(const Axis *axis)
{
    return max_int(axis->start - axis->margin, 0);
}

/* What all tiles together read. */
static int window_length(const Axis *axis)
{
    return min_int(axis->start + axis->length + axis->margin, axis->frame) - window_start(axis);
}

static int tiles_needed(const Axis *axis, int size)
{
    const int room = size - axis->gap, length = window_length(axis);
    return length <= room ? 1 : divide_up(length - 2 * axis->margin, room - 2 * axis->margin);
}

/* The size from `least` up that does the least work, allowing for the cache. */
static int cheapest_size(const Axis *axis, int least, int most)
{
    int best = most;
    double lowest = INFINITY;
    for (int size = fft_good_size(least); size <= most; size = fft_good_size(size + 1)) {
        const double cost =
            (double)tiles_needed(axis, size) * size * (1 + 0.4 * fmax((double)size / CACHED_SIZE - 1, 0));
        if (cost < lowest) {
            lowest = cost;
            best = size;
        }
    }
    return best;
}

static Axis plan_axis(int start, int length, int frame, int kernel, double wanted, Tiling tiling)
{
    Axis axis = {start, length, frame, .margin = kernel + MARGIN_SLACK, .gap = kernel + BLOCK_GAP};
    if (length < frame) /* a crop is read with enough around it */
        axis.margin = max_int(axis.margin, ((int)wanted - length) / 2);
    const int overhead = 2 * axis.margin + axis.gap, whole = fft_good_size(window_length(&axis) + axis.gap);
    const int least = max_int(overhead + 16, (int)wanted);
    axis.size = whole;
    if (!tiling.is_whole && tiling.side)
        axis.size = min_int(whole, fft_good_size(max_int(tiling.side, overhead + 16)));
    else if (!tiling.is_whole && whole > CACHED_SIZE + CACHED_SIZE / 4)
        axis.size = cheapest_size(
            &axis, least, min_int(whole, fft_good_size(max_int(max_int(LARGEST_SIZE, least), 2 * overhead))));
    axis.count = tiles_needed(&axis, axis.size);
    return axis;
}

Layout layout_plan(const Scene *scene, DeblurRegion region, Tiling tiling)
{
    const DeblurImage *frame = scene->shots[0].image;
    if (scene->periodic)
        return (Layout){
            {region.x, region.width, frame->width, .margin = frame->width, .size = frame->width, .count = 1},
            {region.y, region.height, frame->height, .margin = frame->height, .size = frame->height,
             .count = 1}};
    int width = 1, height = 1, repeats = tiling.is_tight ? 0 : MOTION_REPEATS;
    for (int i = 0; i < scene->count; i++) {
        const DeblurKernel *kernel = scene->shots[i].kernel;
        const DeblurRegion reach = psf_varies(kernel) ? (DeblurRegion){0, 0, kernel->width, kernel->height}
                                                      : kernel_least_frame(kernel);
        width = max_int(width, reach.width);
        height = max_int(height, reach.height);
        /* A straight motion lies within about a pixel of one line. */
        repeats = kernel_moments(kernel).minor < 1 ? repeats : min_int(repeats, REPEATS);
    }
    /* Under a bent blur the patterns also run across it. */
    const int across = repeats == MOTION_REPEATS ? width : (width + max_int(width, height)) / 2;
    const int down = repeats == MOTION_REPEATS ? height : (height + max_int(width, height)) / 2;
    const double fitting = fmin(sqrt((double)LARGEST_AREA / across / down),
                                (double)LARGEST_AREA / CACHED_SIZE / max_int(width, height));
    const double zoom = fmin(repeats, fitting);
    return (Layout){plan_axis(region.x, region.width, frame->width, width, zoom * across, tiling),
                    plan_axis(region.y, region.height, frame->height, height, zoom * down, tiling)};
}

int layout_count(const Layout *layout)
{
    return layout->across.count * layout->down.count;
}

/* The windows are spread evenly, and the cores meet in the middle of each overlap. */
static void place_on_axis(const Axis *axis, int index, int *core_start, int *core_length, int *start,
                          int *length)
{
    *length = min_int(axis->size - axis->gap, window_length(axis));
    const double pitch = axis->count > 1 ? (double)(window_length(axis) - *length) / (axis->count - 1) : 0;
    *start = window_start(axis) + (int)lround(index * pitch);
    const double centre = window_start(axis) + *length / 2.0;
    const int end = axis->start + axis->length;
    *core_start = index == 0 ? axis->start : (int)lround(centre + (index - 0.5) * pitch);
    *core_length =
        (index == axis->count - 1 ? end : (int)lround(centre + (index + 0.5) * pitch)) - *core_start;
}

TilePlace layout_place(const Layout *layout, int index)
{
    TilePlace place = {.width = layout->across.size, .height = layout->down.size};
    place_on_axis(&layout->across, index % layout->across.count, &place.core.x, &place.core.width,
                  &place.window.x, &place.window.width);
    place_on_axis(&layout->down, index / layout->across.count, &place.core.y, &place.core.height,
                  &place.window.y, &place.window.height);
    return place;
}
