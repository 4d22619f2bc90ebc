/* Colour that was stored at half the width, or half the width and height. */
#ifndef DEBLUR_FORMAT_CHROMA_H
#define DEBLUR_FORMAT_CHROMA_H

#include "image/image.h"

/* Across, then down. */
typedef struct ChromaGrid {
    int step[2];    /* pixels to a sample: 1 or 2; 0 if that is not known */
    float place[2]; /* of a sample, in pixels from the first that it covers; 0.5 is between the two */
} ChromaGrid;

/* For a picture whose decoder repeated each chroma sample: makes the chroma linear between them. `matrix` is
 * the file's, as ITU-T H.273 counts. */
DeblurStatus interpolate_chroma(DeblurImage *image, ChromaGrid grid, int matrix, DeblurError *error);

#endif
