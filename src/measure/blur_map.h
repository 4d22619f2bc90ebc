/* The kind and the size of the blur at each place of a shot, as a network tells them from the pixels about
 * it. docs/networks.md describes it. */
#ifndef DEBLUR_MEASURE_BLUR_MAP_H
#define DEBLUR_MEASURE_BLUR_MAP_H

#include "measure/structure.h"

/* A longer side is mapped in strips, which are spread evenly over it. */
enum { LONGEST_MAPPED = 1280 };

#define OWN_SOFTNESS 0.5 /* as a sigma in pixels, of a photograph that is sharp */

typedef enum BlurClass { CLASS_SHARP, CLASS_ROUND, CLASS_STREAKED, CLASSES } BlurClass;

typedef struct LocalBlur {
    float probability[CLASSES]; /* they sum to 1 */
    float sigma;  /* in pixels: the kernel's deviation along its longest axis, with that softness */
    float weight; /* how surely the cell shows that */
} LocalBlur;

typedef struct BlurMap {
    int columns, rows;
    LocalBlur *cells; /* release them with free(), after a failure too */
} BlurMap;

DeblurStatus blur_map_measure(BlurMap *map, const DeblurImage *image, DeblurRegion region,
                              DeblurError *error);

static inline DeblurRegion all_cells(const BlurMap *map)
{
    return (DeblurRegion){0, 0, map->columns, map->rows};
}

/* The weighted means over some cells, and their mean weight. That of the sigmas is of their logarithms. */
LocalBlur blur_map_mean(const BlurMap *map, DeblurRegion cells);

#endif
