/* The estimator's round for all poses of a turn at once. The network guesses one sharp picture under the
 * whole varying blur, so no patch has a rim or must make do with one kernel. Each patch then takes the
 * estimator's step from its edges, and the poses follow as far as those edges can tell. */
#ifndef DEBLUR_BLIND_JOINT_H
#define DEBLUR_BLIND_JOINT_H

#include "blind/poses.h"
#include "blind/pyramid.h"
#include "core/progress.h"

/* The view is of the poses' level. They must be roughly right: from a point they shrink or turn to haze. It
 * ends early once they show no roll. */
DeblurStatus refine_jointly(Poses *poses, const View *view, Progress *progress, DeblurError *error);

#endif
