/* Defocus that changes with depth: each part of the frame gets the disk that promises most there. */
#ifndef DEBLUR_PIPELINE_DEPTH_H
#define DEBLUR_PIPELINE_DEPTH_H

#include "pipeline/choice.h"

/* Replaces a proposal's disk by a grid of disks if that promises clearly more, and adds the lead to *gain. */
DeblurStatus follow_depth(const DeblurImage *shot, Proposal *disk, const DeblurOptions *options, double *gain, DeblurError *error);

#endif
