/* A round blur whose size changes over the frame, from the blur map. */
#ifndef DEBLUR_BLIND_FOCUS_H
#define DEBLUR_BLIND_FOCUS_H

#include "likelihood/scene.h"
#include "measure/blur_map.h"

enum { FOCUS_NODES = 13 }; /* along a side, at most */

/* The blur at the places of a grid, row by row. */
typedef struct Focus {
    int width, height, columns, rows; /* of the frame, and of the grid */
    LocalBlur nodes[FOCUS_NODES * FOCUS_NODES];
    double usual_sigma;
} Focus;

/* `map` is that of the shot's inner region. Only with `looks_further` do smaller copies tell a blur too wide
 * for it. */
DeblurStatus focus_measure(Focus *focus, const Observation *shot, const BlurMap *map, bool looks_further,
                           DeblurError *error);

/* Defocus that changes with depth, or with `uniform` its usual disk. */
DeblurStatus focus_to_disks(const Focus *focus, bool uniform, DeblurKernel **disks, DeblurError *error);

/* A lens that is soft toward the corners: a Gaussian whose sigma grows as a power of the distance from the
 * middle. NULL unless that explains most of the sigmas' variance. */
DeblurStatus focus_to_lens(const Focus *focus, DeblurKernel **lens, double *explained, DeblurError *error);

#endif
