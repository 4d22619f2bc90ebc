/* Lamps and skies that are brighter than white, and stars. The scene is split into their excess h, which is
 * found once, and the rest x, which the solver finds. A prior made for pictures then never meets one. */
#ifndef DEBLUR_LIKELIHOOD_HIGHLIGHTS_H
#define DEBLUR_LIKELIHOOD_HIGHLIGHTS_H

#include "likelihood/samples.h"

/* A plane for each channel. All are NULL on a tile with no highlights. */
typedef struct Highlights {
    int channels;
    float *excess; /* h */
    float *rest;   /* a start for x */
    float *floor;  /* under which x is a dark ring; NULL but among stars */
} Highlights;

/* Under a blur that varies, only a single shot's lamps are found. `window` is in the first shot's frame.
 * Returns false without memory; free `highlights` even then. */
bool highlights_find(Highlights *highlights, const Scene *scene, DeblurRegion window, Fft *fft);
void highlights_free(Highlights *highlights);

/* From the `light` that the excess throws on a shot, by channel, the precision of the error that it leaves in
 * each sample. That is in units of 1 / sigma^2, and INFINITY where there is none. False without memory. */
bool precision_under_glare(const Fft *fft, const float *light, int channels, double sigma, float *precision);

#endif
