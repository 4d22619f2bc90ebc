/* One tile's problem: the space, the operators and the resolvent that a solver is handed. */
#ifndef DEBLUR_RESTORE_TILE_H
#define DEBLUR_RESTORE_TILE_H

#include "likelihood/completion.h"
#include "likelihood/varying_fit.h"
#include "restore/data_term.h"
#include "restore/layout.h"
#include "restore/schedule.h"

/* What one thread needs to go between spectra and pixels. */
typedef struct Workspace {
    Fft *fft;
    float *planes;
    void *of_prior;
} Workspace;

typedef struct Term {
    const Tile *tile;
    const Gradient *gradient;
    int shot; /* the number of shots for the mean of all */
} Term;

struct Tile {
    const Scene *scene;
    const Schedule *schedule;
    TilePlace place;
    PlaneShape shape;
    SpectralSpace space;
    Workspace workspaces[DEBLUR_MAX_SHOTS];
    int workspace_count;
    Highlights highlights;
    ShotData shots[DEBLUR_MAX_SHOTS];
    int count;
    Gradient mean;
    const DataTerm *data_term;
    Completion completion; /* of the masked one */
    VaryingFit *varying;   /* of the varying one */

    Term terms[DEBLUR_MAX_SHOTS + 1];
    DeblurOperator operators[DEBLUR_MAX_SHOTS + 1]; /* the mean comes last */
    float *x, *anchor;
    int n; /* the iteration under way */
};

/* Starts x at the mean of the shots. NULL without memory. */
Tile *tile_new(const Scene *scene, const Schedule *schedule, TilePlace place);
void tile_free(Tile *tile);

/* About how many bytes a tile and its solver take. */
double tile_memory(const Scene *scene, const Schedule *schedule, TilePlace place);

/* All but the monitor, `prepare` and their context. */
DeblurProblem tile_problem(Tile *tile);
void tile_prepare(Tile *tile, int n, const float *x);

/* That of the calling thread. */
const Workspace *tile_workspace(const Tile *tile);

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
