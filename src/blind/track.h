/* One search for a free-form kernel, from a coarse scale to finer ones. */
#ifndef DEBLUR_BLIND_TRACK_H
#define DEBLUR_BLIND_TRACK_H

#include "blind/pyramid.h"
#include "core/progress.h"

enum { SMALLEST_SHAKE_REGION = 48 };

#define USUAL_UNCERTAINTY 0.12 /* of a kernel that was found, until its trial tells more */

typedef struct Track {
    DeblurKernel *kernel; /* at the scale of `level` */
    int level;
    bool is_fitted; /* at that level already */
} Track;

/* The finest level at which a length at full scale is at most `pixels`. */
int level_where(const Pyramid *pyramid, double length, double pixels);

typedef struct SearchBudget {
    int widest;    /* in pixels; the track stays at the level where its kernel is nearly that wide */
    double pixels; /* of the last view */
    int rounds;    /* on that view; 0: it is a level like the others */
    int finest;    /* the level at which it stays in any case */
} SearchBudget;

/* Refines the kernel at each level down to the budget's last. It ends early if the progress does. */
DeblurStatus track_follow(Track *track, const Pyramid *pyramid, SearchBudget budget, Progress *progress,
                          DeblurError *error);

/* Replaces a kernel that was found at a level by the finished one. */
DeblurStatus kernel_to_full_scale(DeblurKernel **kernel, int level, DeblurError *error);

/* A copy of the kernel at full scale. */
DeblurStatus track_kernel(const Track *track, DeblurKernel **kernel, DeblurError *error);

#endif
