/* Brings a later shot into the frame of the first. */
#ifndef DEBLUR_PIPELINE_REGISTER_H
#define DEBLUR_PIPELINE_REGISTER_H

#include "likelihood/scene.h"

/* What the lined-up shot borrows from, and what was found. Start from zeros. */
typedef struct RegisteredShot {
    DeblurImage *image;
    DeblurKernel *kernel;
    uint8_t *flags;
    double shift_x, shift_y, turn, moved; /* the first two are what the warp has taken up */
    bool stray;
} RegisteredShot;

/* Sets the shot's shift and exposure. If it turned it is warped, and its kernel too. What moved becomes
 * missing. A stray shot is of no use afterwards. Free `registered` after a failure too. */
DeblurStatus register_to_first(const Observation *first, Observation *shot, RegisteredShot *registered,
                               double *correlation, DeblurError *error);
void registered_shot_free(RegisteredShot *registered);

/* Only tells whether the shot is a stray. */
DeblurStatus check_scene(const Observation *first, Observation shot, bool *stray, DeblurError *error);

#endif
