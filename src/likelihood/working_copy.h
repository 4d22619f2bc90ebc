/* Pictures in the units that the work is done in. */
#ifndef DEBLUR_LIKELIHOOD_WORKING_COPY_H
#define DEBLUR_LIKELIHOOD_WORKING_COPY_H

#include "likelihood/scene.h"

/* The samples of all the shots of a scene. */
typedef struct Levels {
    float low, high;
    int depth;
} Levels;

/* Refuses NaN and infinite samples. */
DeblurStatus levels_of(const DeblurImage *const *images, int count, Levels *levels, DeblurError *error);

/* The file's own units, or with `linear` the light that its curve stands for. */
DeblurStatus tone_of_light(const DeblurImage *image, bool linear, Tone *tone, DeblurError *error);

/* Floats on any scale but that of 0 to 1 are stretched to it, as the priors expect contrast. */
DeblurStatus tone_choose(Levels levels, Tone light, Tone *tone, DeblurError *error);
/* The same for deep samples that fill a small part of that scale. `keep_zero` keeps the ratios between
 * exposures. */
void tone_stretch_counts(Tone *tone, Levels levels, bool keep_zero);

/* How much a small change of a sample in the file typically becomes in working units. */
double tone_gain(const Tone *tone, const DeblurImage *image);

typedef struct WorkingCopy {
    const DeblurImage *image;
    DeblurImage *owned; /* NULL when the original serves */
} WorkingCopy;

/* Pixels with a flag are filled in smoothly. `flags` may be NULL. Free the copy after a failure too. */
DeblurStatus working_copy(const DeblurImage *original, const Tone *tone, const uint8_t *flags,
                          WorkingCopy *copy, DeblurError *error);

void image_to_work(DeblurImage *image, const Tone *tone);
void image_to_file(DeblurImage *image, const Tone *tone);

#endif
