/* Restores the channels of a shot one by one, where each has a blur of its own. */
#ifndef DEBLUR_PIPELINE_CHANNELS_H
#define DEBLUR_PIPELINE_CHANNELS_H

#include "pipeline/observe.h"

/* Looks for that, once the noise is known. */
DeblurStatus observe_channels(ObservedScene *observed, const ObservingPlan *plan, const Listener *listener,
                              DeblurError *error);

/* restore_scene, on all the channels together or on each. The monitor then follows green. */
DeblurStatus restore_observed(const ObservedScene *observed, DeblurRegion region, const Method *method,
                              const Listener *listener, DeblurResult *result, DeblurError *error);

#endif
