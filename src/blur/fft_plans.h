/* FFTW plans, shared between threads and kept for the next picture of the same size. */
#ifndef DEBLUR_BLUR_FFT_PLANS_H
#define DEBLUR_BLUR_FFT_PLANS_H

#include <fftw3.h>

/* Rows and columns are transformed this many at a time. */
enum { FFT_BLOCK = 8 };

typedef struct FftPlans {
    int width, height;
    int columns;                                 /* of a half-spectrum, in whole blocks */
    int pitch;                                   /* complex numbers between the rows of the half-way array */
    fftwf_plan rows_forward[2], rows_inverse[2]; /* a full block, and the last one */
    fftwf_plan columns_forward, columns_inverse;
    float *twiddles; /* for rows that go as complex ones of half the length; otherwise NULL */
    int users;
    struct FftPlans *next;
} FftPlans;

/* NULL without memory. */
FftPlans *fft_plans_acquire(int width, int height);
void fft_plans_release(FftPlans *plans);

#endif
