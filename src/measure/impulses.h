/* Dead and hot pixels. */
#ifndef DEBLUR_MEASURE_IMPULSES_H
#define DEBLUR_MEASURE_IMPULSES_H

#include "measure/survey.h"

/* Flags them as missing, and returns whether there were any. `kernel` may be NULL. */
bool flag_impulses(const Survey *survey, const DeblurKernel *kernel);

#endif
