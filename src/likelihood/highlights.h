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

/* `window` is in the first shot's frame. Returns false without memory; free `highlights` even then. */
bool highlights_find(Highlights *highlights, const Scene *scene, DeblurRegion window, Fft *fft);
void highlights_free(Highlights *highlights);

#endif
