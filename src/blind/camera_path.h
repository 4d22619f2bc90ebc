/* The path of a camera during an exposure (Whyte, Sivic, Zisserman and Ponce, 2010). At each time its pose
 * shifts the picture, and rolls it about the middle. Each coordinate is a sum of Legendre polynomials of the
 * time. */
#ifndef DEBLUR_BLIND_CAMERA_PATH_H
#define DEBLUR_BLIND_CAMERA_PATH_H

#include "deblur.h"

enum { PATH_DEGREE = 8, POSE_AXES = 3, PATH_TERMS = PATH_DEGREE * POSE_AXES };

/* By degree from 1, then across, down and roll. All are in pixels: the roll is how far it moves the corners.
 */
typedef struct CameraPath {
    double terms[PATH_TERMS];
} CameraPath;

/* A place, from the middle of the frame, in units of the distance to a corner. */
typedef struct Lever {
    double x, y;
} Lever;

Lever lever_at(double x, double y, double width, double height);

/* At a time from -1 to 1. Also gives the polynomials' values. */
void path_displacement(const CameraPath *path, Lever lever, double time, double values[PATH_DEGREE],
                       double *x, double *y);

/* How far from its centre the kernel at a place reaches, across and down. */
void path_reach(const CameraPath *path, Lever lever, double *across, double *down);

/* The standard deviation of the roll. */
double path_roll(const CameraPath *path);

/* Allocates the kernel at a place, and gives it its weights. */
typedef DeblurStatus ShakeMaker(const void *context, Lever place, DeblurKernel **kernel, DeblurError *error);

/* The blur over a frame, on a grid so fine that neighbours differ little under this deviation of the roll. */
DeblurStatus grid_of_shakes(int width, int height, double roll, ShakeMaker *make, const void *context,
                            DeblurKernel **grid, DeblurError *error);

/* Draws the blur at one place in the kernel's frame. What falls outside is lost. Unless it is NULL, `slopes`
 * gets the derivatives of the weights by the first `terms`, each of the kernel's size. */
void path_draw(const CameraPath *path, Lever lever, DeblurKernel *kernel, double *slopes, int terms);

#endif
