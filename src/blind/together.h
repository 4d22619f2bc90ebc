/* Shots of one scene help to find each other's blurs. The others give the sharp picture, by Wiener's filter,
 * and a shot's kernel is the one that best takes that to it. Its own noise has no part in that picture, so
 * the fit is not drawn toward no blur. */
#ifndef DEBLUR_BLIND_TOGETHER_H
#define DEBLUR_BLIND_TOGETHER_H

#include "likelihood/scene.h"

/* The shots are lined up. Each that has an uncertain kernel gets a new one, which `refined` then owns. */
DeblurStatus refine_together(Observation *const *shots, int count, DeblurKernel **refined,
                             DeblurError *error);

#endif
