/* Restores a scene tile by tile, and reports the iterations. */
#ifndef DEBLUR_RESTORE_SOLVE_H
#define DEBLUR_RESTORE_SOLVE_H

#include "likelihood/scene.h"

/* Fills the blurred part of result->image, which has the size of `region`, and sets result->iterations. */
DeblurStatus restore_scene(const Scene *scene, DeblurRegion region, const DeblurOptions *options,
                           DeblurResult *result, DeblurError *error);

#endif
