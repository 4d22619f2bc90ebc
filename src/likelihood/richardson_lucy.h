/* Richardson and Lucy's iteration, z <- z A^T (b / A z), in which a clipped sample counts only while A z is
 * below it (Whyte, Sivic and Zisserman, 2014). It multiplies, so it gathers a streak into its lamp however
 * bright, and it keeps the light's sum. */
#ifndef DEBLUR_LIKELIHOOD_RICHARDSON_LUCY_H
#define DEBLUR_LIKELIHOOD_RICHARDSON_LUCY_H

#include "blur/varying.h"
#include "likelihood/samples.h"

/* The iteration for any operators. */
typedef struct LucyIteration {
    const void *context;
    /* sum = the sum over the shots of A^T (b / A z) */
    void (*project_ratios_back)(const void *context, const float *z, float *sum);
    int shots;
    float least; /* of z */
    size_t pixels;
    float *previous, *ahead; /* scratch, which must be finite */
} LucyIteration;

void richardson_lucy_run(const LucyIteration *iteration, int count, float *z);

/* prediction = b / prediction. A sample that is NaN, or at the bound and explained, asks for no change. */
void richardson_lucy_ratio(float *prediction, const float *data, float bound, size_t count);

/* The same on a tile of a scene. */
typedef struct RichardsonLucy {
    Fft *fft;
    Samples samples[DEBLUR_MAX_SHOTS];
    int count;
    /* If there is a background, which is a plane, z is the light above it. The pedestal is then added to both
     * sides of the ratio, to keep noise about the background positive. */
    const float *background;
    float pedestal;
    float *transfers, *data; /* by shot; the data is b, of the channel last solved */
    float *spectrum, *plane; /* scratch, for the caller too */
    float *sum, *previous, *ahead;
    VaryingBlur *varying; /* of a single shot with a grid; otherwise NULL */
} RichardsonLucy;

/* `window` is in the first shot's frame. Only a single shot may have a grid. Free `work` after a failure too.
 */
bool richardson_lucy_init(RichardsonLucy *work, const Scene *scene, DeblurRegion window, Fft *fft);
void richardson_lucy_free(RichardsonLucy *work);

/* Blurs a plane in place as the first shot was, or by the adjoint. */
void richardson_lucy_blur(const RichardsonLucy *work, float *plane, bool adjoint);

/* Reads a channel, and starts z from the first shot. Leaves that shot, with no gaps, in `start`. */
void richardson_lucy_start(const RichardsonLucy *work, int channel, float *start, float *z);
/* With a pedestal, a zero of z stays zero. */
void richardson_lucy_iterate(const RichardsonLucy *work, int iterations, float *z);

/* From this level up, the data counts as clipped. */
float lowest_clipped(const RichardsonLucy *work, int shot);

#endif
