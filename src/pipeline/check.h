/* What every request must satisfy. */
#ifndef DEBLUR_PIPELINE_CHECK_H
#define DEBLUR_PIPELINE_CHECK_H

#include "restore/method.h"

/* The purpose decides which solver the settings are for when the options name none. */
DeblurStatus check_options(const DeblurOptions *options, Purpose purpose, DeblurError *error);

DeblurStatus check_shot_count(int count, DeblurError *error);

DeblurStatus check_target(const Method *method, const DeblurImage *reference, DeblurError *error);

#endif
