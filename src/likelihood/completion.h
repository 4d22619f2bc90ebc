/* Fills in the hidden samples, after which a shot with free borders is a periodic one.
 *
 * The filling u minimises, together with a picture y, the cost in shot_data.h plus epsilon |y - x|^2.
 * A Fourier division eliminates y. That leaves a quadratic in u alone, for conjugate gradients. */
#ifndef DEBLUR_LIKELIHOOD_COMPLETION_H
#define DEBLUR_LIKELIHOOD_COMPLETION_H

#include "likelihood/shot_data.h"

typedef struct Completion {
    ShotData *shots;
    int count;
    Fft *fft;
    float *changes; /* a spectrum per shot */
    float *response, *spectrum, *plane, *sparse_plane;
    float *residual, *direction, *product, *moved; /* over the hidden samples of all shots */
    float *scaling,
        *stiffness; /* the diagonal preconditioner, 0 for a sample held at its bound; the precision */
} Completion;

bool shots_hide_samples(const ShotData *shots, int count);

/* Free `completion` after a failure too. */
bool completion_init(Completion *completion, ShotData *shots, int count, Fft *fft);
void completion_free(Completion *completion);

/* Improves the filling for the picture x, in up to `steps` steps. It stops once the RMS of the gradient is
 * below `tolerance`. */
void completion_refine(Completion *completion, const float *x, int steps, double tolerance);

#endif
