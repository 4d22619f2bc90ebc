/* Two-dimensional transforms of real planes.
 *
 * A half-spectrum is stored column by column, which spares a transposition: the real and imaginary parts
 * of frequency (u, v) are at 2 * (u * height + v). Columns of zeros pad it to whole blocks. */
#ifndef DEBLUR_BLUR_FFT_H
#define DEBLUR_BLUR_FFT_H

#include "core/numeric.h"
#include "deblur.h"

/* One transform at a time may use it. */
typedef struct Fft {
    int width, height;
    int columns;   /* that hold frequencies: width / 2 + 1 */
    size_t size;   /* floats in a half-spectrum: a multiple of 16 */
    size_t pixels; /* floats between planes that follow each other, so that each is aligned */
    int threads;
    struct FftPlans *plans;
    float *half_way, *blocks;
} Fft;

/* The smallest size from `size` up that transforms quickly. */
int fft_good_size(int size);
/* The same, but it may be a little less. */
int fft_nearest_good_size(int size);

/* NULL without memory. */
Fft *fft_new(int width, int height, int threads);
void fft_free(Fft *fft);

/* Aligned and zeroed, or NULL. Release them with free(). */
float *fft_new_planes(const Fft *fft, int count);
float *fft_new_spectra(const Fft *fft, int count);

void fft_forward(Fft *fft, const float *plane, float *spectrum);
/* Scaled to undo fft_forward. */
void fft_inverse(Fft *fft, const float *spectrum, float *plane);

/* Index k of n, as a frequency in cycles per pixel from -1/2 to 1/2. */
static inline double fft_frequency(int k, int n)
{
    return (double)(2 * k <= n ? k : k - n) / n;
}

/* How many frequencies of the whole spectrum column u stands for. */
static inline int fft_multiplicity(const Fft *fft, int u)
{
    return u == 0 || 2 * u == fft->width ? 1 : 2;
}

static inline size_t fft_index(const Fft *fft, int u, int v)
{
    return 2 * ((size_t)u * (size_t)fft->height + (size_t)v);
}

/* Where a pixel or a lag lies in a plane, which repeats. */
static inline ptrdiff_t fft_at(const Fft *fft, int x, int y)
{
    return at(wrap(x, fft->width), wrap(y, fft->height), fft->width);
}

#endif
