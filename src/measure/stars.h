/* Tells a field of stars or beads from other things on a dark ground. */
#ifndef DEBLUR_MEASURE_STARS_H
#define DEBLUR_MEASURE_STARS_H

#include "likelihood/scene.h"

/* Whether most of the peaks that stand clear of the ground are as narrow as the blur itself. */
bool shows_stars(const Observation *shot, float ground);

#endif
