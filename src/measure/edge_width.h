/* How soft the sharpest edges of a shot are, as the sigma of a Gaussian that blurs a step as much. */
#ifndef DEBLUR_MEASURE_EDGE_WIDTH_H
#define DEBLUR_MEASURE_EDGE_WIDTH_H

#include "likelihood/scene.h"

/* In pixels: the widest, over four directions, of each one's sharpest three tenths, which a few streaks of
 * lamps do not sway. It is 0 when there are too few edges, and at most 3. */
double measure_edge_width(const Observation *shot);

#endif
