/* Tells a highlight from something that is merely white, such as paper. */
#ifndef DEBLUR_LIKELIHOOD_GLARE_H
#define DEBLUR_LIKELIHOOD_GLARE_H

#include "likelihood/scene.h"

/* Whether, somewhere in the window, the shot falls from a clipped pixel faster than the blur of a scene no
 * brighter than white could. */
bool shows_glare(const Observation *shot, DeblurRegion window);

#endif
