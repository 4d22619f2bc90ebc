/* The first half of an estimator's round: the sharp picture, as a network guesses it under a kernel that may
 * be wrong. With x its last guess, r = y - k * x, and z = k * x + r the shot with its surroundings, it sees
 *
 *     base = x + conj K r / (|K|^2 + e / 2 (|D|^2 + 0.1)),
 *     cautious = conj K z / (|K|^2 + 2 e |D|^2),    bold = conj K z / (|K|^2 + e / 8 |D|^2). */
#ifndef DEBLUR_BLIND_LATENT_H
#define DEBLUR_BLIND_LATENT_H

#include "blind/pyramid.h"
#include "network/unet.h"

/* The view lies in the corner of each plane. */
typedef struct Latent {
    int width, height; /* of the view */
    Fft *fft;
    Network *network;
    float *shot, *seen, *clipped, *x;
    float *to_fit;                            /* x, as the kernel is best fitted to it */
    float *edge_trust, *data_trust;           /* in its edges, and in the shot's */
    float *transfer, *roughness, *scratch[3]; /* spectra */
} Latent;

/* For kernels of this one's size. Returns false without memory; free `latent` even then. */
bool latent_init(Latent *latent, const View *view, const DeblurKernel *kernel);
void latent_free(Latent *latent);

void latent_update(Latent *latent, const DeblurKernel *kernel);

#endif
