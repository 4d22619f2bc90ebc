/* Frames: bands of one colour along the sides, which end in a step that no blur has touched. */
#ifndef DEBLUR_MEASURE_FRAME_H
#define DEBLUR_MEASURE_FRAME_H

#include "measure/survey.h"

/* Flags them, and narrows the survey's regions. Returns whether there were any. */
bool flag_frame(Survey *survey);

#endif
