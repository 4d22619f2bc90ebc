/* What undoing a kernel does to a picture, at one scale. The right kernel gathers smeared edges, which raises
 * the kurtosis of the gradients (Wiggins, 1978), and a wrong one spreads them as ringing. */
#ifndef DEBLUR_BLIND_SHARPNESS_H
#define DEBLUR_BLIND_SHARPNESS_H

#include "blind/pyramid.h"
#include "blur/fft.h"

/* All are logarithms, and only the first depends on the contrast. */
enum {
    GRADIENT_ENERGY,
    GRADIENT_LENGTH,
    STRONG_LENGTH, /* the same above a floor, which grain does not reach */
    BLOCK_ENERGY,  /* the geometric mean over blocks, which ringing in a flat part raises */
    AXIS_LENGTH,
    KURTOSIS,
    GRADIENT_MEASURES
};

enum { SECTIONS_ALONG = 5, SECTIONS = SECTIONS_ALONG * SECTIONS_ALONG };

typedef struct Gradients {
    double measures[GRADIENT_MEASURES];
    double energy[SECTIONS], kurtosis[SECTIONS]; /* in each section of the frame */
} Gradients;

/* The second undoes only the kernel's phase, so it adds no noise, and a wide kernel has no advantage. */
enum { WIENER_FILTER, PHASE_FILTER, FILTERS };

typedef struct Sharpness {
    Gradients filtered[FILTERS];
    double likelihood; /* negative and logarithmic, for a scene whose gradients are white and Gaussian */
    double determinant,
        coarse_determinant; /* the mean log gain of the blur; the second favours low frequencies */
} Sharpness;

typedef struct SharpnessProbe {
    int level;
    DeblurRegion window; /* of the level */
    int level_width, level_height;
    int padded_width, padded_height;
    float *spectrum, *roughness;
    double noise_share;
} SharpnessProbe;

/* For kernels up to `reach` pixels a side at that level. Free `probe` after a failure too. */
DeblurStatus sharpness_probe_init(SharpnessProbe *probe, const Pyramid *pyramid, int level, int reach,
                                  DeblurError *error);
void sharpness_probe_free(SharpnessProbe *probe);

/* The kernel is at full scale, and may vary. Several threads may share a probe. Returns false without memory.
 */
bool sharpness_measure(const SharpnessProbe *probe, const DeblurKernel *kernel, Sharpness *sharpness);

#endif
