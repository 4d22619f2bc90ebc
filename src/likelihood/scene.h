/* What is known about the shots of one scene, once everything has been estimated. */
#ifndef DEBLUR_LIKELIHOOD_SCENE_H
#define DEBLUR_LIKELIHOOD_SCENE_H

#include "likelihood/noise_model.h"
#include "likelihood/tone.h"

typedef struct Observation {
    const DeblurImage *image; /* in working units */
    const DeblurKernel *kernel;
    NoiseModel noise;
    double shift_x, shift_y; /* where it shows what the first shot shows at the origin */
    double exposure;         /* against the first shot */
    float clip_level;        /* a sample from here up is only a lower bound */
    const uint8_t *glare;    /* flags the pixels that say nothing at all; may be NULL */
} Observation;

typedef struct Scene {
    Observation shots[DEBLUR_MAX_SHOTS];
    int count;
    bool periodic;
    bool simulated; /* the papers' experiment, which has defaults of its own */
    Tone tone;
    const DeblurImage *reference; /* in the file's units; for reporting and the target PSNR only */
} Scene;

#endif
