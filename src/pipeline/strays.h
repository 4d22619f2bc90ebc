/* Tells shots of another scene before any blur is known. */
#ifndef DEBLUR_PIPELINE_STRAYS_H
#define DEBLUR_PIPELINE_STRAYS_H

#include "deblur.h"

/* *stray is the index of the first shot that does not show the scene of shot 0, or 0 if all do. */
DeblurStatus find_stray(const DeblurImage *const *images, int count, int *stray, DeblurError *error);

#endif
