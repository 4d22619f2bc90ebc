/* The first half of an estimator's round: the sharp picture, as a network guesses it from the views of
 * unblurring.h. */
#ifndef DEBLUR_BLIND_LATENT_H
#define DEBLUR_BLIND_LATENT_H

#include "blind/pyramid.h"
#include "blur/unblurring.h"
#include "network/network.h"

/* The view lies in the corner of each plane. */
typedef struct Latent {
    int width, height; /* of the view */
    Network *network;
    float *shot, *seen, *clipped, *x;
    float *to_fit;                  /* x, as the kernel is best fitted to it */
    float *edge_trust, *data_trust; /* in its edges, and in the shot's */
    Unblurring filters;             /* the last three planes take the place of its views */
} Latent;

/* The planes have this much room beside the view. Returns false without memory; free `latent` even then. */
bool latent_init(Latent *latent, const View *view, int room_x, int room_y);
void latent_free(Latent *latent);

/* Replaces the blurred x by what it leaves of the shot. `spread` is the kernel's. */
void latent_residual(const Latent *latent, double spread, float *blurred);

/* From the views to a new guess. */
void latent_look(Latent *latent, double spread);

/* The trusted slopes of `to_fit`, and of what it misses of the shot once it is `blurred`. */
void latent_slopes(const Latent *latent, const float *blurred, int axis, float *edges, float *misses);

#endif
