/* Glare is the blur of something far brighter than white, such as a lamp. With its peak clipped away it
 * cannot be undone, and trying would scatter ghosts of it. So it is left out of the data, rim and all, and
 * put back after. */
#ifndef DEBLUR_MEASURE_GLARE_H
#define DEBLUR_MEASURE_GLARE_H

#include "likelihood/scene.h"

/* Sets *glare to a flag for each pixel, or to NULL when there is none. Release it with free(). */
DeblurStatus glare_find(const Observation *shot, uint8_t **glare, DeblurError *error);

/* Where the first shot has glare or is clipped all around, makes the restored `region` at least as bright as
 * the darkest shot. */
void glare_put_back(const Scene *scene, DeblurRegion region, DeblurImage *restored);

#endif
