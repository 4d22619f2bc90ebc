/* The spectrum of all that the blur does not explain in a shot. */
#ifndef DEBLUR_LIKELIHOOD_NOISE_MODEL_H
#define DEBLUR_LIKELIHOOD_NOISE_MODEL_H

#include "image/image.h"

typedef struct NoiseModel {
    double sigma; /* of the white part */
    /* A wrong kernel leaves an error that follows the scene's spectrum:
     * mismatch * (f^2 + corner^2)^(-slope / 2). */
    double mismatch, slope, corner;
    Quantisation jpeg;
} NoiseModel;

/* About what single precision adds to a noise-free shot. */
#define LEAST_NOISE 1e-5

/* Frequencies are in cycles per pixel. */
double jpeg_step(const Quantisation *jpeg, double across,
                 double down); /* in the grey channel; 0 without JPEG */
double noise_variance(const NoiseModel *noise, double across, double down);

/* The level of the white noise that would do as much harm. */
double noise_effective_sigma(const NoiseModel *noise);

#endif
