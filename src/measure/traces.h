/* Finds from the pixels that a picture has been a JPEG or a field of video, also if it was cropped or saved
 * again since. */
#ifndef DEBLUR_MEASURE_TRACES_H
#define DEBLUR_MEASURE_TRACES_H

#include "image/image.h"

/* It borrows the samples and the buffers of a picture, and needs no freeing. */
typedef struct TracedImage {
    DeblurImage image;
    DeblurMetadata metadata;
} TracedImage;

/* The picture, in `traced`, with the quantisation that its pixels show. */
const DeblurImage *with_traces(const DeblurImage *image, TracedImage *traced);

#endif
