/* Patches of one colour whose outline is steeper than the blur allows. */
#ifndef DEBLUR_MEASURE_PATCHES_H
#define DEBLUR_MEASURE_PATCHES_H

#include "measure/survey.h"

enum { LUMA = -1 };

typedef struct Patch {
    size_t first, area; /* its pixels in the list */
    DeblurRegion box;
    int channel; /* in which it was found, or LUMA */
    float level;
    bool hard;             /* the outline is a bare step, neither smoothed nor the rim of a blur */
    bool could_be_lamp;    /* it is bright, and the kernel fits into it */
    bool could_be_clipped; /* it is white with a soft outline, as the core of a streak is */
} Patch;

typedef struct Patches {
    Buffer patches, pixels; /* of Patch, and of offsets as ptrdiff_t */
} Patches;

/* `kernel` may be NULL. Start from zeros, and free both buffers after a failure too. */
DeblurStatus find_patches(Patches *found, const Survey *survey, const DeblurKernel *kernel,
                          DeblurError *error);

#endif
