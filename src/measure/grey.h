/* The estimates work on the first opponent channel, which has the most detail and the same noise. */
#ifndef DEBLUR_MEASURE_GREY_H
#define DEBLUR_MEASURE_GREY_H

#include "image/image.h"

/* Writes the region's rows `pitch` apart. */
void grey_read(const DeblurImage *image, DeblurRegion region, float *plane, int pitch);
DeblurStatus grey_crop(const DeblurImage *image, DeblurRegion region, DeblurImage **grey, DeblurError *error);

/* Finds up to `count` windows of the given size, cut down to fit the region, at least half a window apart,
 * and returns how many. With `textured` they are the ones with the most edges, and otherwise a fair sample.
 * Spoilt windows are a last resort. Returns 0 without memory. */
int choose_windows(const DeblurImage *image, DeblurRegion region, int width, int height, bool textured,
                   DeblurRegion *windows, int count);

/* The channel with the most edges. Green is preferred, since a sensor samples it best. */
int most_detailed_channel(const DeblurImage *image, DeblurRegion region);

/* Constant, largely black, or with clipped highlights: its spectrum is not that of the blur. */
bool window_is_spoilt(const DeblurImage *image, DeblurRegion window);

enum { MAX_TAPER = 1024 };

/* Removes the weighted mean, and multiplies by the Hann window both ways. The width is at most MAX_TAPER. */
void taper(float *plane, int width, int height, int pitch);

#endif
