/* Filters over squares of 2 reach + 1 pixels, in place. At the border a square is cut off. */
#ifndef DEBLUR_IMAGE_FILTERS_H
#define DEBLUR_IMAGE_FILTERS_H

#include <stdbool.h>

/* All return false without memory. */
bool mean_filter(float *plane, int width, int height, int reach);
bool maximum_filter(float *plane, int width, int height, int reach);
/* The minimum and then the maximum, which cuts away every bright shape that is narrower than the square. */
bool opening_filter(float *plane, int width, int height, int reach);

/* The median is taken at every `reach`-th row and column of a picture in which the plane's corner lies at
 * `left` and `top`, and is linear between them. */
bool coarse_median_filter(float *plane, int width, int height, int reach, int left, int top);

#endif
