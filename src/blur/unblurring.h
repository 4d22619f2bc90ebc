/* Three linear filters that undo a kernel which may be wrong. With x a guess of the sharp picture, r = y - k
 * * x, and z = k * x + r the shot with its surroundings, they give the views
 *
 *     base = x + conj K r / (|K|^2 + e / 2 (|D|^2 + 0.1)),
 *     cautious = conj K z / (|K|^2 + 2 e |D|^2),    bold = conj K z / (|K|^2 + e / 8 |D|^2). */
#ifndef DEBLUR_BLUR_UNBLURRING_H
#define DEBLUR_BLUR_UNBLURRING_H

#include "blur/fft.h"

enum { UNBLURRED_VIEWS = 3 };

typedef struct Unblurring {
    Fft *fft;
    float *views;                             /* planes, in that order */
    float *transfer, *roughness, *scratch[3]; /* spectra */
} Unblurring;

/* Takes `fft` over. Returns false without it or without memory; free `filters` even then. */
bool unblurring_init(Unblurring *filters, Fft *fft);
void unblurring_free(Unblurring *filters);

/* Takes in x, and gives k * x unless `blurred` is NULL. Either may be the first view, as may the residual. */
void unblurring_start(const Unblurring *filters, const DeblurKernel *kernel, const float *x, float *blurred);
void unblurring_finish(const Unblurring *filters, double spread, const float *residual);

#endif
