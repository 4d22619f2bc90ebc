/* Between planes of floats and the interleaved rows that files hold. */
#ifndef DEBLUR_FORMAT_ROWS_H
#define DEBLUR_FORMAT_ROWS_H

#include "image/image.h"

/* A row holds the colour samples of each pixel, then its alpha if `alpha` is set. Samples are 8-bit or
 * 16-bit integers, or floats of 32 or 64 bits, in this machine's byte order unless `big_endian` is set. */
typedef struct RowLayout {
    int depth;
    bool alpha, big_endian;
    bool in_colour; /* grey is written three times */
    bool as_counts; /* the integers of the picture's own file, where they were signed or of 32 bits */
    Voids voids;    /* with a mark, NaN becomes that, and no other sample does */
} RowLayout;

size_t row_bytes(const DeblurImage *image, RowLayout layout);
void row_pack(const DeblurImage *image, int y, RowLayout layout, unsigned char *row);
/* What a sample is multiplied by on its way to a file of this depth, so that counts keep their value. */
double count_scale(const DeblurImage *image, int depth);
/* Takes 8-bit or big-endian 16-bit samples, with alpha if the picture has it. */
void row_unpack(DeblurImage *image, int y, const unsigned char *row);

#endif
