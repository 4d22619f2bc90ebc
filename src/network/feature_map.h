/* Pixels with their channels side by side, inside a border of one pixel. */
#ifndef DEBLUR_NETWORK_FEATURE_MAP_H
#define DEBLUR_NETWORK_FEATURE_MAP_H

#include <stddef.h>

/* So many rows of zeros follow the border, for the patches that reach beyond it. */
enum { SPARE_ROWS = 4 };

typedef struct FeatureMap {
    int width, height, channels;
    float *values;
} FeatureMap;

/* x and y run from -1. */
static inline float *feature_at(const FeatureMap *map, int x, int y)
{
    return map->values + ((ptrdiff_t)(y + 1) * (map->width + 2) + x + 1) * map->channels;
}

static inline ptrdiff_t feature_pitch(const FeatureMap *map)
{
    return (ptrdiff_t)(map->width + 2) * map->channels;
}

#endif
