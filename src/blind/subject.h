/* A subject that moved in a straight line, before a background that is sharp. */
#ifndef DEBLUR_BLIND_SUBJECT_H
#define DEBLUR_BLIND_SUBJECT_H

#include "likelihood/scene.h"

/* *kernel is its motion, with its outline; NULL if there is none. A defocused part never counts. */
DeblurStatus find_subject(const Observation *shot, DeblurKernel **kernel, double *confidence,
                          DeblurError *error);

#endif
