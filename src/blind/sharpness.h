/* What undoing a kernel does to a picture, at one scale. The right kernel makes the gradients sparser, and a
 * wrong one spreads them as ringing. Together with the filter's log determinant, such measures make up the
 * likelihood of the shot under a sparse prior (Bronstein, Bronstein, Zibulevsky and Zeevi, 2005). */
#ifndef DEBLUR_BLIND_SHARPNESS_H
#define DEBLUR_BLIND_SHARPNESS_H

#include "blind/pyramid.h"
#include "blur/fft.h"

/* All are logarithms. The sparsities do not depend on the contrast, and are lower for sparser gradients. */
enum { GRADIENT_ENERGY, PIXEL_SPARSITY, BLOCK_SPARSITY, AREA_SPARSITY, AXIS_SPARSITY, GRADIENT_MEASURES };

typedef struct Sharpness {
    double whitened[GRADIENT_MEASURES]; /* after a filter that restores the scene's spectrum, noise and all */
    double wiener[GRADIENT_MEASURES];
    double determinant,
        coarse_determinant; /* the mean log gain of the blur; the second favours low frequencies */
} Sharpness;

typedef struct SharpnessProbe {
    int level;
    int width, height; /* of the view */
    int padded_width, padded_height;
    float *spectrum;
    double noise_share;
} SharpnessProbe;

/* For kernels up to `reach` pixels a side at that level. Free `probe` after a failure too. */
DeblurStatus sharpness_probe_init(SharpnessProbe *probe, const Pyramid *pyramid, int level, int reach,
                                  DeblurError *error);
void sharpness_probe_free(SharpnessProbe *probe);

/* The kernel is at full scale. Several threads may share a probe. Returns false without memory. */
bool sharpness_measure(const SharpnessProbe *probe, const DeblurKernel *kernel, Sharpness *sharpness);

#endif
