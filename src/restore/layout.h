/* Cuts a region into overlapping tiles of sizes that transform quickly and fit the cache. */
#ifndef DEBLUR_RESTORE_LAYOUT_H
#define DEBLUR_RESTORE_LAYOUT_H

#include "likelihood/scene.h"

typedef struct TilePlace {
    DeblurRegion core;   /* what the tile contributes to the result */
    DeblurRegion window; /* what it reads: the core and its margins */
    int width, height;   /* of the working area: the window and a gap before it repeats */
} TilePlace;

typedef struct Axis {
    int start, length; /* of the region */
    int frame;         /* the length of the picture */
    int margin, gap;
    int size, count; /* of the tiles */
} Axis;

typedef struct Layout {
    Axis across, down;
} Layout;

typedef struct Tiling {
    bool is_whole; /* one tile, however large */
    int side;      /* of a tile otherwise; 0: whatever is fastest */
    bool is_tight; /* a crop is read with little around it, since it is only to be judged */
    int first_row; /* of the shot in its picture, where it is a band of one */
} Tiling;

/* The layout does not depend on the number of threads. */
Layout layout_plan(const Scene *scene, DeblurRegion region, Tiling tiling);

int layout_count(const Layout *layout);
TilePlace layout_place(const Layout *layout, int index);

#endif
