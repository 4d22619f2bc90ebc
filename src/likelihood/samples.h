/* A shot's samples, laid on one tile's periodic working area. */
#ifndef DEBLUR_LIKELIHOOD_SAMPLES_H
#define DEBLUR_LIKELIHOOD_SAMPLES_H

#include "blur/blur.h"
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

/* Where the area lies in the shot. */
FrameWindow samples_place(const Samples *samples);

/* Makes a uniform blur also move the scene as this shot has. Returns the blur, which may be NULL. */
Blur *samples_shift_blur(const Samples *samples, Blur *blur);

/* Replaces NaN by a first guess: straight across each gap. */
void bridge_gaps(const Fft *fft, float *plane);

#endif
