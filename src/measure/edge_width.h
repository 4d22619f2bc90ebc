/* How soft the sharpest edges of a shot are, as the sigma of a Gaussian that blurs a step as much. */
#ifndef DEBLUR_MEASURE_EDGE_WIDTH_H
#define DEBLUR_MEASURE_EDGE_WIDTH_H

#include "likelihood/scene.h"

/* Over four directions, in pixels. All are 0 when there are too few edges. Widths above 3 come out as 3. */
typedef struct EdgeWidths {
    double widest; /* of each direction's sharpest tenth */
    double common; /* the widest of each direction's sharpest three tenths, which a few streaks of lamps do
                      not sway */
} EdgeWidths;

EdgeWidths measure_edge_widths(const Observation *shot);

#endif
