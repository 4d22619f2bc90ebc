/* Filtering by overlap and add. Smooth windows, which reach their neighbours' middles and sum to 1, cut a
 * periodic plane into patches, and each patch is transformed on a smaller plane. */
#ifndef DEBLUR_BLUR_OVERLAP_H
#define DEBLUR_BLUR_OVERLAP_H

#include "blur/fft.h"

/* The windows count row by row, and the first has its middle at the plane's corner. */
typedef struct Overlap {
    int width, height; /* of the plane */
    int columns, rows; /* two or more */
} Overlap;

typedef struct WindowMiddle {
    double x, y;
} WindowMiddle;

WindowMiddle overlap_middle(const Overlap *overlap, int index);

/* The transform for patches that a filter of this size may widen. NULL without memory. */
Fft *overlap_fft_new(const Overlap *overlap, int filter_width, int filter_height);

/* The `root` of the windows is for two patches that will be multiplied. */
void overlap_cut(const Overlap *overlap, int index, bool root, const float *plane, const Fft *fft,
                 float *patch);
void overlap_add(const Overlap *overlap, int index, const Fft *fft, const float *patch, float *plane);

#endif
