/* A quick restoration of what is on the screen, from that part of the shot alone and at that scale. */
#ifndef DEBLUR_VIEW_DRAFT_H
#define DEBLUR_VIEW_DRAFT_H

#include "view/mipmap.h"

/* The kernel and the options' region are for the whole shot. Appends the result as append_cutout does. */
DeblurStatus append_draft(Buffer *out, const Mipmap *shot, Cutout cutout, const DeblurKernel *kernel,
                          const DeblurOptions *options, DisplayRange range, DeblurError *error);

#endif
