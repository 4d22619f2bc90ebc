/* Searches among the families, camera shake and mild softness. See docs/unknown-blur.md. */
#ifndef DEBLUR_BLIND_BLIND_H
#define DEBLUR_BLIND_BLIND_H

#include "blind/proposals.h"
#include "likelihood/scene.h"

/* There are none for a sharp or an empty picture. Free `proposals` after a failure too. */
DeblurStatus blind_propose(const Observation *shot, const DeblurOptions *options, Proposals *proposals,
                           DeblurError *error);

#endif
