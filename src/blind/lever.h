/* Places in the frame of a camera that rolls. */
#ifndef DEBLUR_BLIND_LEVER_H
#define DEBLUR_BLIND_LEVER_H

#include <math.h>

#include "deblur.h"

/* A place, from the middle of the frame, in units of the distance to a corner. A roll is given by how many
 * pixels it moves the corners. */
typedef struct Lever {
    double x, y;
} Lever;

static inline Lever lever_at(double x, double y, double width, double height)
{
    const double radius = hypot(width, height) / 2;
    return (Lever){(x - width / 2) / radius, (y - height / 2) / radius};
}

/* That of the region's middle. */
static inline Lever lever_of(DeblurRegion region, double width, double height)
{
    return lever_at(region.x + region.width / 2.0, region.y + region.height / 2.0, width, height);
}

#endif
