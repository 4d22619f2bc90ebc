/* What was drawn on the picture after the blur, and dead columns or clusters of the sensor. */
#ifndef DEBLUR_MEASURE_STAMPS_H
#define DEBLUR_MEASURE_STAMPS_H

#include "measure/survey.h"

/* Flags the first as overlays and the second as missing. `kernel` may be NULL. */
DeblurStatus flag_stamps(const Survey *survey, const DeblurKernel *kernel, bool *found, DeblurError *error);

#endif
