/* One tile's problem: the space, the operators and the resolvent that a solver is handed. */
#ifndef DEBLUR_RESTORE_TILE_H
#define DEBLUR_RESTORE_TILE_H

#include "restore/data_term.h"

/* Starts x at the mean of the shots. NULL without memory. */
Tile *tile_new(const Scene *scene, const Schedule *schedule, TilePlace place);
void tile_free(Tile *tile);

/* About how many bytes a tile and its solver take. */
double tile_memory(const Scene *scene, const Schedule *schedule, TilePlace place);

/* All but the monitor, `prepare` and their context. */
DeblurProblem tile_problem(Tile *tile);
void tile_prepare(Tile *tile, int n, const float *x);

/* The planes last until the tile is next used. */
float *tile_pixels(const Tile *tile, const float *x);
/* The same for the iterate that the solver has just made, once. It may save the transforms, and round
 * otherwise. */
float *tile_iterate_pixels(const Tile *tile, const float *x);
/* Turns those planes into what the result shows: with the highlights, and no light below the darkest. */
float *tile_picture(const Tile *tile, float *planes);
/* Row y of the core, in one of those planes. */
float *tile_core_row(const Tile *tile, float *plane, int y);

#endif
