/* A subject that moved, before a background that is sharp. */
#ifndef DEBLUR_BLIND_SUBJECT_H
#define DEBLUR_BLIND_SUBJECT_H

#include "image/image.h"

/* *outline is of the shot's size, and white on the subject; NULL if there is none. A defocused part never
 * counts. */
DeblurStatus find_subject(const DeblurImage *shot, DeblurImage **outline, DeblurError *error);

#endif
