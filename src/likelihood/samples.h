/* A shot's samples, laid on one tile's periodic working area. */
#ifndef DEBLUR_LIKELIHOOD_SAMPLES_H
#define DEBLUR_LIKELIHOOD_SAMPLES_H

#include "blur/varying.h"
#include "likelihood/scene.h"

typedef struct Samples {
    const Observation *shot;
    DeblurRegion window;     /* the part of the shot that lies at the area's corner */
    double shift_x, shift_y; /* the fraction of a pixel that is left for the transfer function */
    float clip_level;        /* at the first shot's exposure, as the samples are read */
} Samples;

/* `window` is in the first shot's frame. */
Samples samples_of(const Observation *shot, DeblurRegion window, bool periodic);

/* NaN marks what the shot does not give. */
void samples_read(const Samples *samples, const Fft *fft, int channel, float *plane);

/* The spectrum of the shot's blur and shift. `plane` is scratch. */
void samples_transfer(const Samples *samples, Fft *fft, float *plane, float *transfer);

/* Where the area lies, for a blur that varies. */
PlaneInFrame samples_place(const Samples *samples, const Fft *fft);

/* Replaces NaN by a first guess: straight across each gap. */
void bridge_gaps(const Fft *fft, float *plane);

#endif
