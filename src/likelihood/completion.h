/* Fills in the hidden samples, after which a shot with free borders is a periodic one.
 *
 * The filling u minimises, together with a picture y, the cost in shot_data.h plus epsilon |y - x|^2.
 * A Fourier division eliminates y. That leaves a quadratic in u alone, for conjugate gradients.
 * The channels need much the same filling, so green leads, and the others start along its move. */
#ifndef DEBLUR_LIKELIHOOD_COMPLETION_H
#define DEBLUR_LIKELIHOOD_COMPLETION_H

#include "likelihood/shot_data.h"

typedef struct Completion {
    ShotData *shots;
    int count;
    Fft *fft;
    float *changes; /* a spectrum per shot */
    float *plane, *sparse_plane;
    float *residual, *direction, *product, *moved; /* over the hidden samples of all shots */
    float *guide; /* how the leading channel moved, over the two-sided samples */
    float *scaling,
        *stiffness; /* the diagonal preconditioner, 0 for a sample held at its bound; the precision */
} Completion;

bool shots_hide_samples(const ShotData *shots, int count);

/* Free `completion` after a failure too. */
bool completion_init(Completion *completion, ShotData *shots, int count, Fft *fft);
void completion_free(Completion *completion);

typedef struct CompletionLimits {
    int steps, guided_steps; /* at most, in a channel that leads and in one that follows */
    double tolerance;        /* for the RMS of the gradient */
} CompletionLimits;

/* Improves the filling for the picture x. */
void completion_refine(Completion *completion, const float *x, CompletionLimits limits);

#endif
