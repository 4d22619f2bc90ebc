/* What is known about the shots of one scene, once everything has been measured. */
#ifndef DEBLUR_LIKELIHOOD_SCENE_H
#define DEBLUR_LIKELIHOOD_SCENE_H

#include "blur/psf.h"
#include "likelihood/noise_model.h"
#include "likelihood/tone.h"

/* What a pixel is, if not the blurred scene. With any flag, the fit leaves it out. */
enum {
    PIXEL_MISSING = 1, /* dead, hot or NaN: the restored scene fills it */
    PIXEL_OVERLAY = 2, /* a stamp or a frame: it stays as it is */
    PIXEL_OUTSIDE = 4, /* of the part that the user calls blurred */
};

typedef struct Observation {
    const DeblurImage *image; /* in working units, and smooth across the flagged pixels */
    const DeblurKernel *kernel;
    NoiseModel noise;
    double rounding;         /* the noise that the file's depth adds */
    double shift_x, shift_y; /* where it shows what the first shot shows at the origin */
    double exposure;         /* against the first shot */
    float clip_level;        /* a sample from here up is only a lower bound */
    const uint8_t *flags;    /* by pixel; may be NULL */
    DeblurRegion blurred,
        inner; /* the first holds all the pixels with no flag, and the second is to measure in */
} Observation;

typedef struct Scene {
    Observation shots[DEBLUR_MAX_SHOTS];
    int count;
    bool periodic;
    Tone tone;
    float darkest;                /* no light is below it, in working units; may be -INFINITY */
    float sky_scatter;            /* of the background that stars or beads stand on; 0 in any other scene */
    const DeblurImage *reference; /* in the file's units; for reporting and the target PSNR only */
    const DeblurImage *start;     /* of the iteration, in working units; NULL: the mean of the shots */
} Scene;

static inline bool is_starry(const Scene *scene)
{
    return scene->sky_scatter > 0;
}

static inline bool scene_varies(const Scene *scene)
{
    bool varies = false;
    for (int i = 0; i < scene->count; i++)
        varies |= psf_varies(scene->shots[i].kernel);
    return varies;
}

#endif
