/* Tells a field of stars or beads from other pictures, and reads the blur from them. */
#ifndef DEBLUR_MEASURE_STARS_H
#define DEBLUR_MEASURE_STARS_H

#include "measure/peaks.h"
#include "measure/star_fit.h"

typedef struct StarField {
    bool is_found;
    Peaks peaks;
    Star stars[MOST_PEAKS]; /* the peaks that are alone, and share one Moffat profile */
    int count;
} StarField;

/* If the shot has a kernel, stars are not much wider than it. */
void find_stars(const Observation *shot, StarField *field);

/* Their median profile. A `channel` of -1 is the grey. There must be a star. */
DeblurStatus kernel_of_stars(const StarField *field, const DeblurImage *image, int channel,
                             DeblurKernel **kernel, DeblurError *error);

#endif
