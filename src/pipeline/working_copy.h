/* Pictures in the units that the work is done in. */
#ifndef DEBLUR_PIPELINE_WORKING_COPY_H
#define DEBLUR_PIPELINE_WORKING_COPY_H

#include "image/image.h"
#include "likelihood/tone.h"

/* One tone for all the pictures. Refuses NaN and infinite samples. */
DeblurStatus tone_choose(const DeblurImage *const *images, int count, bool linear, Tone *tone,
                         DeblurError *error);

/* How much a small change of a file's sample typically becomes in working units. */
double tone_gain(const Tone *tone, const DeblurImage *image);

typedef struct WorkingCopy {
    const DeblurImage *image;
    DeblurImage *owned; /* NULL when the original serves */
} WorkingCopy;

DeblurStatus working_copy(const DeblurImage *original, const Tone *tone, WorkingCopy *copy,
                          DeblurError *error);

void image_to_work(DeblurImage *image, const Tone *tone);
void image_to_file(DeblurImage *image, const Tone *tone);

#endif
