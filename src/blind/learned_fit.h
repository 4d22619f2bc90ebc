/* The last refinement of a shake's kernel, with the learned prior as the model of the sharp picture. */
#ifndef DEBLUR_BLIND_LEARNED_FIT_H
#define DEBLUR_BLIND_LEARNED_FIT_H

#include "blind/pyramid.h"
#include "core/progress.h"

enum { ROOM_TO_GROW = 6 }; /* in pixels, on each side of the kernel */

/* The kernel is at the scale of the view, and already nearly right. It may grow. */
DeblurStatus refine_with_learned_prior(DeblurKernel **kernel, const View *view, Progress *progress,
                                       DeblurError *error);

#endif
