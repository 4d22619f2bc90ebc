/* One search for a free-form kernel, coarse to fine: at the coarsest scale any blur is nearly a single pixel.
 */
#ifndef DEBLUR_BLIND_TRACK_H
#define DEBLUR_BLIND_TRACK_H

#include "blind/salient_edges.h"
#include "core/progress.h"

typedef enum EdgeMethod { SALIENT_EDGES, SPARSE_EDGES } EdgeMethod;

typedef struct Track {
    EdgeMethod method;
    SalientStyle style;
    bool hides_clipped;
    DeblurKernel *kernel; /* at the scale of `level` */
    int level;
    bool refined;   /* at this level */
    double largest; /* side of the kernel at full scale */
} Track;

/* The finest level at which a length at full scale is at most `pixels`. */
int level_where(const Pyramid *pyramid, double length, double pixels);

/* Starts from a point, at the level where a shake of `size` pixels is a few wide. */
DeblurStatus track_start(Track *track, const Pyramid *pyramid, double size, DeblurError *error);

/* Moves one level toward `level`, unless it is there or has not begun, and refines the kernel on at most
 * `pixels`. */
DeblurStatus track_step(Track *track, const Pyramid *pyramid, int level, double pixels, DeblurError *error);

/* Refines the kernel at its level. One that moves far has gone astray, and stays as it was. */
DeblurStatus track_refine_learned(Track *track, const Pyramid *pyramid, Progress *progress,
                                  DeblurError *error);

/* A copy of the kernel at full scale. One to restore with is thinned. */
DeblurStatus track_kernel(const Track *track, bool thinned, DeblurKernel **kernel, DeblurError *error);

#endif
