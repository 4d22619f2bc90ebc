/* Places in the frame of a camera that rolls. */
#ifndef DEBLUR_BLIND_OFFSET_H
#define DEBLUR_BLIND_OFFSET_H

#include <math.h>

#include "deblur.h"

/* A place, from the middle of the frame, in units of the distance to a corner. A roll is given by how many
 * pixels it moves the corners. */
typedef struct Offset {
    double x, y;
} Offset;

static inline Offset offset_at(double x, double y, double width, double height)
{
    const double radius = hypot(width, height) / 2;
    return (Offset){(x - width / 2) / radius, (y - height / 2) / radius};
}

/* That of the region's middle. */
static inline Offset offset_of_region(DeblurRegion region, double width, double height)
{
    return offset_at(region.x + region.width / 2.0, region.y + region.height / 2.0, width, height);
}

#endif
