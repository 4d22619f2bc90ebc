/* The likelihood of shots whose blur varies, on one tile. No Fourier division fits them, so between
 * iterations conjugate gradients find
 *
 *     y = argmin sum_i |A_i y - b_i|^2_W + epsilon |y - x|^2,  over the samples that the shots give.
 *
 * Each shot's gradient then becomes that of a uniform blur of the same mean power, with the data for which a
 * full step from x lands on y. As after the completion, a solver sees plain least squares. */
#ifndef DEBLUR_LIKELIHOOD_VARYING_FIT_H
#define DEBLUR_LIKELIHOOD_VARYING_FIT_H

#include "likelihood/shot_data.h"

typedef struct VaryingShot {
    Samples samples;
    Blur *blur, *seen; /* A, and the same under the mask */
    float *mask;       /* by channel: the trust in the samples that count, and 0 at the others */
    float *given;      /* b by channel, with NaN where there is none */
    float *predicted;  /* A y by channel */
    float *change;     /* of the prediction, along one step */
    float *trust;      /* in each sample, from 0 to 1, beside highlights; otherwise NULL */
} VaryingShot;

typedef struct VaryingFit {
    VaryingShot shots[DEBLUR_MAX_SHOTS];
    Blur *inverse_power; /* of a single shot in a preconditioned space; otherwise NULL */
    ShotData *data;
    int count;
    Fft *fft;
    float *planes, *spectrum, *slope, *descent, *directions, *y; /* the last two by channel */
    double energies[3];                                          /* of each channel's last step */
} VaryingFit;

/* Also gives each of `data` the mean power of its blur. `sigma` is the unit of W. NULL without memory. */
VaryingFit *varying_fit_new(const Scene *scene, DeblurRegion window, const Highlights *highlights,
                            double sigma, ShotData *data, Fft *fft);
void varying_fit_free(VaryingFit *fit);

/* Sets y = x, and blurs it for one shot. */
void varying_fit_start(const VaryingFit *fit, int shot, const float *x);

/* plane = A x - b for one channel, and 0 where b is hidden and x does not contradict it. */
void varying_fit_residual(const VaryingFit *fit, int shot, int channel, const float *x, float *plane);

/* out = A^T W (A y - b), for one channel. */
void varying_fit_gradient(const VaryingFit *fit, int shot, int channel, float *out);

/* A bound on the largest eigenvalue of A^T A. */
double varying_fit_lipschitz(const VaryingFit *fit, int shot);

/* Goes on from the last y, so a step or two is enough. */
void varying_fit_refine(VaryingFit *fit, const float *x, float epsilon, int steps);

#endif
