/* A subject that moved, before a background that is sharp. */
#ifndef DEBLUR_BLIND_SUBJECT_H
#define DEBLUR_BLIND_SUBJECT_H

#include "image/image.h"

/* *outline is of the shot's size, and white on the subject; NULL if there is none. A defocused part never
 * counts. Once the subject's `motion` is known, only what shows that counts; until then pass NULL. */
DeblurStatus find_subject(const DeblurImage *shot, const DeblurKernel *motion, DeblurImage **outline,
                          DeblurError *error);

#endif
