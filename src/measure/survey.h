/* Which of a shot's pixels are the blurred scene, and between which levels they lie. All in the file's units.
 */
#ifndef DEBLUR_MEASURE_SURVEY_H
#define DEBLUR_MEASURE_SURVEY_H

#include "likelihood/scene.h"

/* The part that the user calls blurred, as in DeblurOptions. */
typedef struct Selection {
    DeblurRegion region;
    const DeblurImage *mask;
} Selection;

typedef struct Survey {
    const DeblurImage *image;
    Selection selection;
    uint8_t *flags;       /* those of scene.h, by pixel; NULL when no pixel has one */
    DeblurRegion blurred; /* holds all the pixels with no flag */
    DeblurRegion inner;   /* holds no frame, and nothing outside the user's choice: the place to measure in */
    bool is_cut_out;      /* some pixels are transparent, and count as outside */
    size_t left_out;      /* missing pixels, stamps and frames */
    float low, high;      /* of the pixels with no flag */
    float sigma;          /* a bound on the noise */
    float white;          /* where the sensor clips; INFINITY if it does not */
} Survey;

#endif
