/* The shift and the exposure ratio between two shots. Each is blurred with the other's kernel, after which
 * they differ by nothing else but noise. */
#ifndef DEBLUR_MEASURE_ALIGN_H
#define DEBLUR_MEASURE_ALIGN_H

#include "likelihood/scene.h"

/* Sets the shift and exposure of `shot`. *correlation is the correlation of the two once aligned; where they
 * are too small or too flat to tell, it is 1 and the shot stays where it is. */
DeblurStatus align_shot(const Observation *first, Observation *shot, double *correlation, DeblurError *error);

#endif
