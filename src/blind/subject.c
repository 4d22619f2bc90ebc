/* The subject is the largest island of streaked cells in the blur map. */
#include "blind/subject.h"

#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/numeric.h"
#include "image/filters.h"
#include "image/flood.h"
#include "image/resample.h"
#include "image/warp.h"

enum { SMALLEST_SIDE = 160 };                    /* in pixels */
enum { SMOOTHING = 3, POOLING = 5, GROWTH = 4 }; /* in cells */
enum { ANISOTROPY, SHEAR, ECHO, ENERGY, SUMS };

static const float likely = 0.6F; /* as the probability of a streak */

/* As a central difference, over the step (dx, dy) each way. */
static float slope_at(const DeblurImage *grey, double x, double y, double dx, double dy)
{
    return image_bilinear(grey, x + dx, y + dy) - image_bilinear(grey, x - dx, y - dy);
}

/* Grass and folds look streaked too. But under a motion the picture varies least in its direction, or the
 * slope along it has a negative echo, as far away as it is long (Yitzhaky and Kopeika, 1997). Clears the
 * cells that show neither. */
static bool keep_what_moved(const DeblurImage *grey, double length, double degrees, DeblurImage *cells)
{
    const float widest_shear = 0.6F; /* the tangent of twice 15 degrees */
    const float least_echo = 0.1F;   /* of both ends' energy */
    const double dx = cos(degrees * M_PI / 180), dy = -sin(degrees * M_PI / 180);
    const size_t count = image_pixels(cells);
    float *sums = allocate(count, SUMS * sizeof *sums);
    const int border = (int)(length / 2) + 4;
    for (int y = border; sums && y < grey->height - border; y++)
        for (int x = border; x < grey->width - border; x++) {
            float *cell = sums + at(x / MAP_CELL, y / MAP_CELL, cells->width);
            const float along = slope_at(grey, x, y, dx, dy), across = slope_at(grey, x, y, dy, -dx),
                        ahead = slope_at(grey, x + dx * length / 2, y + dy * length / 2, 2 * dx, 2 * dy),
                        behind = slope_at(grey, x - dx * length / 2, y - dy * length / 2, 2 * dx, 2 * dy);
            cell[ANISOTROPY * count] += across * across - along * along;
            cell[SHEAR * count] += 2 * across * along;
            cell[ECHO * count] -= ahead * behind;
            cell[ENERGY * count] += ahead * ahead + behind * behind;
        }
    bool sound = sums != NULL;
    for (int which = 0; sound && which < SUMS; which++)
        sound = mean_filter(sums + which * count, cells->width, cells->height, POOLING);
    for (size_t k = 0; sound && k < count; k++)
        if (fabsf(sums[SHEAR * count + k]) >= widest_shear * sums[ANISOTROPY * count + k] &&
            sums[ECHO * count + k] <= least_echo * sums[ENERGY * count + k])
            cells->samples[k] = 0;
    free(sums);
    return sound;
}

/* `cells` comes with each one's probability of a streak, and becomes 1 on the island and 0 elsewhere. */
static void keep_largest_island(DeblurImage *cells, int *island)
{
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

static bool is_on_border(const DeblurImage *cells, int k)
{
    return !region_holds(region_grow(image_region(cells), -1, -1), k % cells->width, k / cells->width);
}

/* Where a stronger edge has hidden the motion, the island grows back over the streaked cells beside it, and
 * its holes close. */
static bool grow_back(DeblurImage *cells, float *probability, int *island)
{
    if (!maximum_filter(cells->samples, cells->width, cells->height, GROWTH) ||
        !maximum_filter(probability, cells->width, cells->height, 1))
        return false;
    float *outside = probability;
    for (size_t k = 0; k < image_pixels(cells); k++)
        outside[k] = cells->samples[k] == 0 || probability[k] <= likely;
    for (int k = 0; k < (int)image_pixels(cells); k++)
        if (outside[k] > 0 && is_on_border(cells, k))
            flood_above(outside, cells->width, cells->height, k, 0, island);
    for (size_t k = 0; k < image_pixels(cells); k++)
        cells->samples[k] = outside[k] >= 0;
    return true;
}

static bool trace_outline(const BlurMap *map, const DeblurImage *grey, const DeblurKernel *motion,
                          double factor, DeblurImage *cells)
{
    const size_t count = image_pixels(cells);
    int *island = allocate(count, 2 * sizeof *island);
    float *probability = allocate(count, sizeof *probability);
    for (size_t k = 0; probability && k < count; k++)
        probability[k] = map->cells[k].probability[CLASS_STREAKED];
    bool sound = island && probability && mean_filter(probability, cells->width, cells->height, SMOOTHING);
    if (sound)
        memcpy(cells->samples, probability, count * sizeof *probability);
    sound = sound && (!motion || keep_what_moved(grey, motion->size / factor, motion->angle, cells));
    if (sound)
        keep_largest_island(cells, island);
    sound = sound && (!motion || grow_back(cells, probability, island));
    free(island);
    free(probability);
    return sound;
}

/* A camera that followed its subject smears the background instead, on purpose. */
static bool stands_before_sharp_background(const BlurMap *map, const DeblurImage *cells)
{
    const double least_share = 0.04, largest_share = 0.6, share_of_border = 0.3;
    double inside = 0, on_border = 0, sharpness = 0;
    for (int k = 0; k < map->columns * map->rows; k++) {
        const LocalBlur *own = &map->cells[k];
        inside += cells->samples[k] / (double)image_pixels(cells);
        if (is_on_border(cells, k))
            on_border += cells->samples[k] / (2 * (double)(map->columns + map->rows));
        sharpness += (1 - cells->samples[k]) * own->weight *
                     (own->probability[CLASS_SHARP] - own->probability[CLASS_STREAKED]);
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

DeblurStatus subject_map_measure(SubjectMap *map, const DeblurImage *shot, const BlurMap *known,
                                 DeblurError *error)
{
    *map = (SubjectMap){shot, fmax((double)max_int(shot->width, shot->height) / LONGEST_MAPPED, 1),
                        .map = *known};
    if (min_int(shot->width, shot->height) < SMALLEST_SIDE * map->factor)
        return DEBLUR_OK;
    TRY(image_shrink_to_grey(shot, map->factor, &map->grey, error));
    if (map->factor == 1 && known->columns == shot->width / MAP_CELL &&
        known->rows == shot->height / MAP_CELL)
        return DEBLUR_OK;
    const DeblurStatus status = blur_map_measure(&map->map, map->grey, image_region(map->grey), error);
    map->own_cells = map->map.cells;
    return status;
}

void subject_map_free(SubjectMap *map)
{
    deblur_image_free(map->grey);
    free(map->own_cells);
}

DeblurStatus find_subject(const SubjectMap *map, const DeblurKernel *motion, DeblurImage **outline,
                          DeblurError *error)
{
    DeblurImage *cells;
    *outline = NULL;
    if (!map->grey)
        return DEBLUR_OK;
    TRY(deblur_image_new(map->map.columns, map->map.rows, 1, &cells, error));
    DeblurStatus status =
        trace_outline(&map->map, map->grey, motion, map->factor, cells) ? DEBLUR_OK : FAIL_MEMORY(error);
    if (!status && stands_before_sharp_background(&map->map, cells))
        status = enlarge(cells, MAP_CELL * map->factor, map->shot, outline, error);
    deblur_image_free(cells);
    return status;
}
