/* The subject is the largest island of streaked cells in the blur map. */
#include "blind/subject.h"

#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/numeric.h"
#include "image/filters.h"
#include "image/flood.h"
#include "image/resample.h"
#include "measure/blur_map.h"

enum { SMALLEST_SIDE = 160, SMOOTHING = 3 }; /* in pixels, and in cells */

/* `cells` comes with each one's odds of a streak, and becomes 1 on the island and 0 elsewhere. */
static void keep_largest_island(DeblurImage *cells, int *island)
{
    const float likely = 0.8F; /* fine texture is like noise, and gets some of its neighbours' odds */
    int largest = 0, *best = island + image_pixels(cells);
    for (int seed = 0; seed < (int)image_pixels(cells); seed++) {
        const int count = cells->samples[seed] > likely
                              ? flood_above(cells->samples, cells->width, cells->height, seed, likely, island)
                              : 0;
        if (count > largest)
            memcpy(best, island, (size_t)count * sizeof *best);
        largest = max_int(largest, count);
    }
    memset(cells->samples, 0, image_pixels(cells) * sizeof(float));
    for (int k = 0; k < largest; k++)
        cells->samples[best[k]] = 1;
}

static bool trace_outline(const BlurMap *map, DeblurImage *cells)
{
    int *island = allocate(image_pixels(cells), 2 * sizeof *island);
    for (int k = 0; k < map->columns * map->rows; k++)
        cells->samples[k] = map->cells[k].odds[KIND_STREAKED];
    const bool sound = island && mean_filter(cells->samples, cells->width, cells->height, SMOOTHING);
    if (sound)
        keep_largest_island(cells, island);
    free(island);
    return sound && maximum_filter(cells->samples, cells->width, cells->height, 1);
}

/* A camera that followed its subject smears the background instead, on purpose. */
static bool stands_before_sharp_background(const BlurMap *map, const DeblurImage *cells)
{
    const double least_share = 0.04, largest_share = 0.6, share_of_border = 0.3;
    double inside = 0, on_border = 0, sharpness = 0;
    for (int k = 0; k < map->columns * map->rows; k++) {
        const LocalBlur *own = &map->cells[k];
        inside += cells->samples[k] / (double)image_pixels(cells);
        if (!region_holds(region_grow(all_cells(map), -1, -1), k % map->columns, k / map->columns))
            on_border += cells->samples[k] / (2 * (double)(map->columns + map->rows));
        sharpness +=
            (1 - cells->samples[k]) * own->weight * (own->odds[KIND_SHARP] - own->odds[KIND_STREAKED]);
    }
    return inside > least_share && inside < largest_share && on_border < share_of_border && sharpness > 0;
}

static DeblurStatus enlarge(const DeblurImage *cells, double cell_side, const DeblurImage *shot,
                            DeblurImage **outline, DeblurError *error)
{
    TRY(deblur_image_new(shot->width, shot->height, 1, outline, error));
    (*outline)->depth = 8;
    for (int y = 0; y < shot->height; y++)
        for (int x = 0; x < shot->width; x++)
            (*outline)->samples[at(x, y, shot->width)] =
                cells->samples[at(min_int((int)(x / cell_side), cells->width - 1),
                                  min_int((int)(y / cell_side), cells->height - 1), cells->width)];
    return DEBLUR_OK;
}

DeblurStatus find_subject(const DeblurImage *shot, DeblurImage **outline, DeblurError *error)
{
    const double factor = fmax((double)max_int(shot->width, shot->height) / LONGEST_MAPPED, 1);
    DeblurImage *small = NULL, *cells = NULL;
    BlurMap map = {0};
    *outline = NULL;
    if (min_int(shot->width, shot->height) < SMALLEST_SIDE * factor)
        return DEBLUR_OK;
    DeblurStatus status = image_shrink_to_grey(shot, factor, &small, error);
    if (!status)
        status = blur_map_measure(&map, small, image_region(small), error);
    if (!status)
        status = deblur_image_new(map.columns, map.rows, 1, &cells, error);
    if (!status && !trace_outline(&map, cells))
        status = FAIL_MEMORY(error);
    if (!status && stands_before_sharp_background(&map, cells))
        status = enlarge(cells, MAP_CELL * factor, shot, outline, error);
    deblur_image_free(small);
    deblur_image_free(cells);
    free(map.cells);
    return status;
}
