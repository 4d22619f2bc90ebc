/* Smooth filling of the samples that a plane lacks. */
#ifndef DEBLUR_IMAGE_INPAINT_H
#define DEBLUR_IMAGE_INPAINT_H

#include <stdbool.h>

/* Each sample keeps the share `trust` of its value, and takes the rest from the trusted samples around it.
 * A sample with no trust may be NaN. Returns false without memory. */
bool inpaint(float *plane, const float *trust, int width, int height);

#endif
