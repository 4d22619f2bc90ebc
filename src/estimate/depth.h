/* Defocus that changes with depth: each part of the frame gets the disk that promises most there. */
#ifndef DEBLUR_ESTIMATE_DEPTH_H
#define DEBLUR_ESTIMATE_DEPTH_H

#include "estimate/trial.h"

/* Replaces a disk by a grid of disks if that promises clearly more. Any other hypothesis, or none, stays. */
DeblurStatus follow_depth(const Analysis *analysis, const DeblurOptions *options, Hypothesis *disk,
                          DeblurError *error);

#endif
