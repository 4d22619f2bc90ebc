/* Fits Moffat's profile to one star by least squares, with Levenberg and Marquardt's steps:
 *
 *     background + height (1 + (2^(1 / beta) - 1) q)^-beta,        q = xx u^2 + 2 xy u v + yy v^2,
 *
 * where u and v count from its centre. The outline at half its height is q = 1. */
#ifndef DEBLUR_MEASURE_STAR_FIT_H
#define DEBLUR_MEASURE_STAR_FIT_H

#include "image/image.h"

enum { STAR_GROUND, STAR_HEIGHT, STAR_X, STAR_Y, STAR_XX, STAR_XY, STAR_YY, STAR_WINGS, STAR_PARAMETERS };
enum { LARGEST_STAR_REACH = 24 };

typedef struct Star {
    double values[STAR_PARAMETERS]; /* STAR_WINGS is 1 / beta */
    DeblurRegion window;
    double residual, energy; /* sums of squares over the window: of what the fit leaves, and of the star */
} Star;

/* Starts from the star's values. A `channel` of -1 is the grey. */
void star_fit(Star *star, const DeblurImage *image, int channel);

/* In pixels and degrees. The widths are NaN if the outline is no ellipse. */
typedef struct StarShape {
    double fwhm, minor_fwhm, angle;
} StarShape;

StarShape star_shape(const Star *star);

#endif
