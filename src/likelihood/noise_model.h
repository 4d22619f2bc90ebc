/* All that the blur does not explain in a shot: its spectrum, and how it follows the light. */
#ifndef DEBLUR_LIKELIHOOD_NOISE_MODEL_H
#define DEBLUR_LIKELIHOOD_NOISE_MODEL_H

#include "image/image.h"

/* How the noise differs from sample to sample. All zeros: it does not. */
typedef struct NoiseCurve {
    /* Photon noise: the variance is the model's times (max(light, toe) - dark) / (typical - dark). */
    bool grows;
    float dark, toe, typical;
    float chroma; /* above 1: the noise of the colour differences over that of grey */
} NoiseCurve;

typedef struct NoiseModel {
    double sigma; /* of the white part */
    /* A wrong kernel leaves an error that follows the scene's spectrum:
     * mismatch * (f^2 + corner^2)^(-slope / 2). */
    double mismatch, slope, corner;
    double largest_mismatch; /* a variance at which that levels off; 0: it does not */
    Quantisation jpeg;
    NoiseCurve curve;
} NoiseModel;

/* In cycles per row: a field of video holds nothing from here up. */
#define FIELD_BAND 0.25

/* About what single precision adds to a noise-free shot. */
#define LEAST_NOISE 3e-6

/* Frequencies are in cycles per pixel. */
double jpeg_step(const Quantisation *jpeg, double across,
                 double down); /* in the grey channel; 0 without JPEG */
double noise_variance(const NoiseModel *noise, double across, double down);

/* The level of the white noise that would do as much harm. */
double noise_effective_sigma(const NoiseModel *noise);

#endif
