/* Brings a later shot into the frame of the first. */
#ifndef DEBLUR_PIPELINE_LINE_UP_H
#define DEBLUR_PIPELINE_LINE_UP_H

#include "likelihood/scene.h"

/* What the lined-up shot borrows from, and what was found. Start from zeros. */
typedef struct LinedUp {
    DeblurImage *image;
    DeblurKernel *kernel;
    uint8_t *flags;
    double shift_x, shift_y, turn, moved; /* the first two are what the warp has taken up */
    bool stray;
} LinedUp;

/* Sets the shot's shift and exposure. If it turned it is warped, and its kernel too. What moved becomes
 * missing. A stray shot is of no use afterwards. Free `lined_up` after a failure too. */
DeblurStatus line_up(const Observation *first, Observation *shot, LinedUp *lined_up, double *likeness,
                     DeblurError *error);
void lined_up_free(LinedUp *lined_up);

/* Only tells whether the shot is a stray. */
DeblurStatus check_scene(const Observation *first, Observation shot, bool *stray, DeblurError *error);

#endif
