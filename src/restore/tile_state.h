/* What one tile holds while it is solved. tile.c builds it, and the forms of data_term.c work on it. */
#ifndef DEBLUR_RESTORE_TILE_STATE_H
#define DEBLUR_RESTORE_TILE_STATE_H

#include "core/threads.h"
#include "likelihood/completion.h"
#include "likelihood/varying_fit.h"
#include "restore/schedule.h"

typedef struct Tile Tile;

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
    const struct DataTerm *data_term;
    Completion completion; /* of the masked one */
    bool has_holes;        /* it has much to fill within the frame */
    VaryingFit *varying;   /* of the varying one */

    Term terms[DEBLUR_MAX_SHOTS + 1];
    DeblurOperator operators[DEBLUR_MAX_SHOTS + 1]; /* the mean comes last */
    float *x, *anchor;
    double usual_norm; /* of x as the shots give it, by which to tell a runaway */
    int n;             /* the iteration under way */
};

/* That of the calling thread. */
static inline const Workspace *tile_workspace(const Tile *tile)
{
    return &tile->workspaces[tile->workspace_count > 1 && omp_in_parallel() ? omp_get_thread_num() : 0];
}

#endif
