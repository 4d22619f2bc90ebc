/* How many frequencies a shot shows. A kernel is seen only at those, so a few waves, a regular pattern or a
 * small soft patch fit many kernels equally well, and a photograph, with its thousands, fits one. */
#ifndef DEBLUR_MEASURE_FREQUENCIES_H
#define DEBLUR_MEASURE_FREQUENCIES_H

#include "likelihood/scene.h"

/* (sum a)^2 / sum a^2, over the amplitudes a of the slopes' spectrum that stand above the noise. */
DeblurStatus count_frequencies(const Observation *shot, double *count, DeblurError *error);

#endif
