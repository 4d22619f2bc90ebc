/* Explains a periodogram as a blurred scene and noise:
 *
 *     P(f) = scene(direction) f^-slope |H(f)|^2 + mismatch (f^2 + corner^2)^(-mismatch slope / 2) + sigma^2
 *
 * The fit is to log P, with a loss that forgives outliers such as the peaks of a regular texture. */
#ifndef DEBLUR_MEASURE_SPECTRUM_FIT_H
#define DEBLUR_MEASURE_SPECTRUM_FIT_H

#include "measure/periodogram.h"

/* The first SECTORS values are the scene's. Levels are logarithms, taken at PIVOT_FREQUENCY. */
enum { FIT_SLOPE = SECTORS, FIT_MISMATCH, FIT_MISMATCH_SLOPE, FIT_VARIANCE, FIT_VALUES };
#define PIVOT_FREQUENCY 0.1
#define USUAL_SLOPE 2.6 /* of a scene's power against frequency */
#define MISMATCH_CORNER 0.03

typedef struct SpectrumFit {
    double values[FIT_VALUES];
    double cost; /* the negative log posterior, up to a constant */
} SpectrumFit;

/* Of the white noise. */
double spectrum_fit_sigma(const SpectrumFit *fit);

/* A rough start from the level of the white noise. */
SpectrumFit spectrum_fit_start(const Periodogram *periodogram, const float *gains, double sigma);

/* Takes up to `rounds` Gauss-Newton steps. `gains` is from a Response. */
void spectrum_fit_refine(SpectrumFit *fit, const Periodogram *periodogram, const float *gains, int rounds);

#endif
