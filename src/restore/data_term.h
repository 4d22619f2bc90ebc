/* The data term sum_i |A_i x - b_i|^2_W of a tile, in each of its forms. A solver is fastest when the
 * gradient is a product in frequency, so a preconditioned run refits the data to that form before each
 * iteration. The published iteration takes the gradient as it is. */
#ifndef DEBLUR_RESTORE_DATA_TERM_H
#define DEBLUR_RESTORE_DATA_TERM_H

#include "restore/tile_state.h"

/* What a form does not need is NULL. */
typedef struct DataTerm {
    bool (*init)(Tile *tile);                                  /* returns false without memory */
    bool (*refit)(Tile *tile, const float *x, double epsilon); /* returns whether the data changed */
    void (*gradient)(void *term, void *out, const void *x);    /* if it is no product in frequency */
    double (*lipschitz)(const Tile *tile, int shot);           /* if it is not the blur's largest power */
    /* plane = A x - b, if the data's spectrum does not give that. `spectrum` is scratch. */
    void (*residual)(const Tile *tile, int shot, int channel, const float *x, float *spectrum, float *plane);
} DataTerm;

/* For a tile that has read its shots. */
const DataTerm *data_term_for(const Tile *tile);

#endif
