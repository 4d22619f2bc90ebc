/* The roll of a camera, from the streaks of lamps. Each point t of one streak is a moment of the exposure, at
 * which the camera had turned by an angle a(t). A lamp that lies a step p from there draws its own streak
 * through
 *
 *     t + a(t) (-p_y, p_x).
 *
 * A hand moves smoothly, so a is a quadratic in t. */
#ifndef DEBLUR_BLIND_ROLL_H
#define DEBLUR_BLIND_ROLL_H

#include "blind/lever.h"

typedef struct Streak {
    DeblurKernel *shape; /* about its centroid */
    DeblurRegion box;
    Lever place;
    double slenderness;
} Streak;

enum { ROLL_TERMS = 5 };

/* It holds at any scale. */
typedef struct Roll {
    bool found;
    Lever origin;             /* where the kernel is as given */
    double terms[ROLL_TERMS]; /* of x, y, x^2, x y and y^2, with t in units of the kernel's own radius */
    double streaks;           /* about how many it explains */
    double deviation;         /* of the angle, at the corners, in the streaks' pixels */
} Roll;

/* The roll that makes the typical streak most like the others. It is found only if that explains clearly more
 * of them. */
DeblurStatus fit_roll(const Streak *typical, const Streak *streaks, int count, Roll *roll,
                      DeblurError *error);

/* The blur over a frame of this size, from the kernel at the roll's origin. */
DeblurStatus roll_to_grid(const Roll *roll, const DeblurKernel *kernel, int width, int height,
                          DeblurKernel **grid, DeblurError *error);

#endif
