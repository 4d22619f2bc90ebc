/* The brightest points of a shot, each against the background about it. */
#ifndef DEBLUR_MEASURE_PEAKS_H
#define DEBLUR_MEASURE_PEAKS_H

#include "likelihood/scene.h"

enum { MOST_PEAKS = 100 };

/* In the grey. */
typedef struct Peak {
    int x, y;
    float background, height;
    float scatter; /* of the background, as a deviation: noise, texture and fainter stars */
} Peak;

typedef struct Peaks {
    Peak items[MOST_PEAKS]; /* those that stand far above the scatter, the clearest first */
    int count;
    float scatter;    /* the usual one */
    float noise;      /* from the background's dark side, which holds no stars */
    bool has_shadows; /* as a photograph has: much lies far under its surroundings */
} Peaks;

/* Passes over hot pixels, and what is clipped. */
void find_peaks(const Observation *shot, Peaks *peaks);

#endif
