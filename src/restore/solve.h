/* Restores a scene tile by tile, and reports the iterations. */
#ifndef DEBLUR_RESTORE_SOLVE_H
#define DEBLUR_RESTORE_SOLVE_H

#include "core/listener.h"
#include "restore/method.h"

/* Fills the blurred part of result->image, which has the size of `region`, and sets result->iterations. */
DeblurStatus restore_scene(const Scene *scene, DeblurRegion region, const Method *method,
                           const Listener *listener, DeblurResult *result, DeblurError *error);

#endif
