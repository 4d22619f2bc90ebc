/* Places in the frame of a camera that rolls, and the grid of kernels over them. */
#ifndef DEBLUR_BLIND_LEVER_H
#define DEBLUR_BLIND_LEVER_H

#include "deblur.h"

/* A place, from the middle of the frame, in units of the distance to a corner. A roll is given by how many
 * pixels it moves the corners. */
typedef struct Lever {
    double x, y;
} Lever;

Lever lever_at(double x, double y, double width, double height);

/* Allocates the kernel at a place, and gives it its weights. */
typedef DeblurStatus ShakeMaker(const void *context, Lever place, DeblurKernel **kernel, DeblurError *error);

/* The blur over a frame, on a grid so fine that neighbours differ little under this deviation of the roll. */
DeblurStatus grid_of_shakes(int width, int height, double roll, ShakeMaker *make, const void *context,
                            DeblurKernel **grid, DeblurError *error);

#endif
