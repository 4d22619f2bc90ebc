/* Between samples and the values that their file counts in. */
#ifndef DEBLUR_IMAGE_VALUES_H
#define DEBLUR_IMAGE_VALUES_H

#include "image/image.h"

/* value = offset + step * sample */
typedef struct ValueLine {
    double offset, step;
} ValueLine;

ValueLine value_line(const DeblurImage *image);

static inline double sample_to_value(ValueLine line, double sample)
{
    return line.offset + line.step * sample;
}

static inline float value_to_sample(ValueLine line, double value)
{
    return (float)((value - line.offset) / line.step);
}

typedef enum StoredType { STORED_FLOAT, STORED_INTEGER, STORED_DOUBLE } StoredType;

/* For a reader that found finite values from `least` to `most`: gives the picture a scale on which floats
 * hold them, unless they do already. Returns whether it did, and the samples are then to be read again. */
bool choose_value_scale(DeblurImage *image, StoredType type, double least, double most);

/* Puts the samples on the scale of `model`, so that the two can be compared. */
void adopt_value_scale(DeblurImage *image, const DeblurImage *model);

#endif
