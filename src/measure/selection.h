/* The part of the picture that the user's region and mask call blurred. */
#ifndef DEBLUR_MEASURE_SELECTION_H
#define DEBLUR_MEASURE_SELECTION_H

#include "measure/survey.h"

/* From 0 to 1: how much of the restored picture this pixel takes. */
float selected_share(const Survey *survey, int x, int y);

/* Checks the region and the mask, flags what lies outside, and sets the survey's regions. */
DeblurStatus flag_outside(Survey *survey, bool heeds_alpha, DeblurError *error);

/* The largest rectangle with no pixel that is outside or an overlay. It may have no area. */
DeblurStatus find_inner_region(const Survey *survey, DeblurRegion *inner, DeblurError *error);

#endif
