/* A window of whole rows that slides down a picture as the rows arrive. */
#ifndef DEBLUR_PIPELINE_BAND_H
#define DEBLUR_PIPELINE_BAND_H

#include "format/codecs.h"

typedef struct Band Band;

/* `core` is the part of the band that is due: the cores of all bands make up the picture. */
typedef DeblurStatus BandWork(void *context, const Band *band, DeblurRegion core, DeblurError *error);

/* Set the first four fields, and start the rest from zeros. */
struct Band {
    int rows, margin; /* a core has a margin above and below, where the picture goes on */
    BandWork *work;
    void *context;

    DeblurImage *image;
    int top, filled, done; /* the first and the last count the picture's rows */
};

/* Does the work each time that the band is full. */
DeblurStatus band_add(Band *band, const DeblurImage *rows, RowSpan span, DeblurError *error);

#endif
