/* The likelihood of one shot on one tile:
 *
 *     -2 log p(b | x) = min over u of |A x - b - u|^2_W + sum_k precision_k u_k^2
 *
 * W holds the spectrum of the noise. The filling u is zero at an ordinary sample. At a hidden one it is free
 * (missing), at least zero (clipped), or held by a precision of its own (lit by a highlight). With u in the
 * data, a solver sees plain least squares. After Almeida and Figueiredo (2013), and Cho, Wang and Lee (2011).
 */
#ifndef DEBLUR_LIKELIHOOD_SHOT_DATA_H
#define DEBLUR_LIKELIHOOD_SHOT_DATA_H

#include "likelihood/highlights.h"
#include "likelihood/samples.h"
#include "space/gradient.h"

typedef struct Hidden {
    size_t count, two_sided; /* the others come last, and are clipped */
    uint32_t *places;
    float *filling;
    float *precision; /* NULL: all zero */
} Hidden;

typedef struct ShotData {
    Blur *blur;    /* A, with the shift; of a blur that varies, the main kernel */
    float *weight; /* W: the inverse of the noise's variance, as a real factor */
    float *data;   /* b + u, less the light of the highlights */
    Hidden hidden[3];
    Gradient gradient;
} ShotData;

/* Noise of `sigma` gets the weight 1, and with a sigma of 0 all noise does. `plane` is scratch.
 * Free `shot` after a failure too. */
bool shot_data_init(ShotData *shot, const SpectralSpace *space, Fft *fft, const Samples *samples,
                    const Highlights *highlights, double sigma, float *plane);
void shot_data_free(ShotData *shot);

/* Call it after the data of a channel has changed. */
void shot_data_back_project(ShotData *shot, int channel);

/* plane = A x - b for one channel, and 0 where b is hidden and x does not contradict it. */
void shot_data_residual(const ShotData *shot, Fft *fft, int channel, const float *x, float *spectrum,
                        float *plane);

#endif
