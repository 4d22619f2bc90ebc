/* Measures a tile's iterates for the reports. Only this file reads the sharp picture. */
#ifndef DEBLUR_RESTORE_METER_H
#define DEBLUR_RESTORE_METER_H

#include "restore/tile.h"

/* Sums of squares over a tile's core, in the file's units, which add up across tiles. */
typedef struct Reading {
    double step, error, residual;
    bool exact; /* every sample rounds to the sharp picture's */
} Reading;

typedef struct Meter {
    Tile *tile;
    const Scene *scene;
    bool spectral;       /* the core is the whole area, so Parseval's identity spares the transforms */
    float *sharp;        /* as a spectrum, when spectral */
    const float *last_x; /* when spectral */
    float *last_core, *spectrum;
    double half_level;     /* of the saved samples; 0 if nobody asks whether they are exact */
    double peak_over_norm; /* of the error, when its largest sample was last looked for */
    bool was_exact;        /* then */
} Meter;

/* Free `meter` after a failure too. */
bool meter_init(Meter *meter, Tile *tile, const Scene *scene);
void meter_free(Meter *meter);

/* Takes the arguments of a DeblurProblem's monitor. */
Reading meter_read(Meter *meter, int done, const float *x, double last_step);

#endif
