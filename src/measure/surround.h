/* A dead surround: a frame, or the dark around the round view of a microscope. It has one colour, reaches a
 * corner, and ends in a step that no blur has touched. */
#ifndef DEBLUR_MEASURE_SURROUND_H
#define DEBLUR_MEASURE_SURROUND_H

#include "measure/survey.h"

/* Flags it with any captions on it, and narrows the survey's regions. */
DeblurStatus flag_surround(Survey *survey, bool *found, DeblurError *error);

#endif
