/* How a stack's pages are channels, slices and times: ImageJ, OME and tifffile say so in the first one's
 * description. */
#ifndef DEBLUR_IMAGE_STACK_LAYOUT_H
#define DEBLUR_IMAGE_STACK_LAYOUT_H

#include <tiffio.h>

#include "image/tags.h"

/* Sets that description, true to `image` as the options will save it, and the other texts and tables of the
 * page. */
DeblurStatus stack_copy_layout(const Tags *from, uint64_t directory, const DeblurImage *image,
                               const DeblurOptions *options, TIFF *tiff, DeblurError *error);

#endif
