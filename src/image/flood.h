/* Connected parts of a plane. */
#ifndef DEBLUR_IMAGE_FLOOD_H
#define DEBLUR_IMAGE_FLOOD_H

/* Lists in `island` the seed, and the pixels above `level` that it reaches by sides or corners, and negates
 * them, so `level` is at least 0. Returns how many. `island` has room for the whole plane. */
int flood_above(float *plane, int width, int height, int seed, float level, int *island);

#endif
