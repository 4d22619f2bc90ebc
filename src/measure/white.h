/* The level at which the sensor clips. */
#ifndef DEBLUR_MEASURE_WHITE_H
#define DEBLUR_MEASURE_WHITE_H

#include "measure/survey.h"

/* The highest level, if samples pile up there. Otherwise the top of the scale, which for floats is INFINITY.
 */
float find_white(const Survey *survey);

#endif
