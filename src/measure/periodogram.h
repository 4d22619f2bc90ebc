/* A shot's power spectrum, averaged over tapered square windows (Welch's method). */
#ifndef DEBLUR_MEASURE_PERIODOGRAM_H
#define DEBLUR_MEASURE_PERIODOGRAM_H

#include "blur/fft.h"

/* Directions over half a turn. Straight edges make a scene's spectrum depend on them. */
enum { SECTORS = 24, SMALLEST_PERIODOGRAM = 16 };

typedef struct Bin {
    uint32_t index; /* in a half-spectrum */
    float across, down, log_frequency;
    float jpeg_step;
    float log_power; /* white noise has 2 log sigma */
} Bin;

typedef struct Periodogram {
    int side;
    double windows;    /* how many independent ones the average is worth */
    Bin *bins;         /* by sector, without the lowest frequencies */
    int ends[SECTORS]; /* of each sector's bins */
    int count;
    bool spoilt;        /* by clipping, for want of other windows */
    float rounding;     /* the variance that decoding a JPEG adds, or 0 */
    float *powers;      /* all of it, in the real parts of a half-spectrum */
    float *window_lags; /* the taper's autocorrelation, by lag modulo the side: across, then down */
} Periodogram;

/* `wanted`, halved until a window need not be padded by much. */
int periodogram_side(DeblurRegion region, int wanted);

/* Free it after a failure too. */
DeblurStatus periodogram_measure(Periodogram *periodogram, const DeblurImage *image, DeblurRegion region,
                                 int side, bool textured, DeblurError *error);
/* Drops the bins beyond these frequencies, in cycles per pixel. */
void periodogram_narrow(Periodogram *periodogram, double across, double down);
void periodogram_free(Periodogram *periodogram);

/* One thread's means to find what a kernel does to a periodogram. */
typedef struct Response {
    Fft *fft;
    float *plane, *spectrum;
    float *gains; /* by bin: |H|^2 as the taper smears it */
} Response;

/* Free it after a failure too. */
bool response_init(Response *response, const Periodogram *periodogram);
void response_free(Response *response);
void response_of_kernel(Response *response, const Periodogram *periodogram, const DeblurKernel *kernel);

/* Leaves the transform of the periodogram's logarithm in response->plane. */
void response_cepstrum(Response *response, const Periodogram *periodogram);

#endif
