/* How one shot lies on another, and where they show different things. Each is blurred with the other's
 * kernel, after which they differ only by a homography, their exposure and noise. */
#ifndef DEBLUR_MEASURE_REGISTRATION_H
#define DEBLUR_MEASURE_REGISTRATION_H

#include "image/warp.h"
#include "likelihood/scene.h"

typedef struct Registration {
    Homography map;  /* from the first shot's pixels to the other's */
    bool is_shift;   /* a shift alone does as well */
    double exposure; /* of the other shot, over the first's */
    /* Of their shapes and of their samples; 1 where they are too small or too flat to tell. */
    double correlation, sample_correlation;
    /* In the first shot's frame, `factor` times smaller: above 0 where something moved. NULL if nothing did.
     */
    DeblurImage *moved;
    double factor, moved_share;
} Registration;

/* Free registration->moved after a failure too. */
DeblurStatus register_shot(const Observation *first, const Observation *shot, Registration *registration,
                           DeblurError *error);

#endif
