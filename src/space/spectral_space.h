/* Pictures as half-spectra, one per channel, with the inner product <x, M y> for an M that is diagonal in
 * frequency. Real factors are stored as spectra too, with each value twice. */
#ifndef DEBLUR_SPACE_SPECTRAL_SPACE_H
#define DEBLUR_SPACE_SPECTRAL_SPACE_H

#include "blur/fft.h"

enum { SWEEP_SUMS = 4 };

typedef struct SpectralSpace {
    const Fft *fft;
    int channels;
    float *parseval; /* the weights of the Euclidean inner product */
    float *metric;   /* parseval * M */
    float *inverse;  /* 1 / M; NULL while M = 1 */
} SpectralSpace;

bool spectral_space_init(SpectralSpace *space, const Fft *fft, int channels, bool preconditioned);
void spectral_space_free(SpectralSpace *space);

/* M = power + epsilon. */
void spectral_space_precondition(SpectralSpace *space, const float *power, float epsilon);

DeblurSpace spectral_space_interface(SpectralSpace *space);

double spectral_euclidean_norm(const SpectralSpace *space, const float *x);
double spectral_euclidean_distance(const SpectralSpace *space, const float *x, const float *y);

/* A run of frequencies that fits the fastest cache. */
typedef struct Span {
    size_t frequency; /* where it starts in a factor */
    size_t sample;    /* and in a picture */
    size_t size;
    double *sums; /* SWEEP_SUMS, for the work to add to */
} Span;

typedef void SpanWork(const void *job, Span span);

/* Does `work` on all of a picture. The sums, which may be NULL, do not depend on the number of threads. */
void spectral_sweep(const SpectralSpace *space, SpanWork *work, const void *job, double sums[SWEEP_SUMS]);

#endif
