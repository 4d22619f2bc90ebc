/* A double image, as a hand leaves that rested in two places. It looks sharp, so no other search expects a
 * blur. */
#ifndef DEBLUR_BLIND_ECHO_H
#define DEBLUR_BLIND_ECHO_H

#include "likelihood/scene.h"
#include "measure/periodogram.h"

/* Where the second image may lie, or opposite to that. Zeros: there is none. */
typedef struct Echo {
    int right, down;
} Echo;

DeblurStatus find_echo(const Periodogram *periodogram, Echo *echo, DeblurError *error);

/* A scene that repeats has such a peak too. But only taking a true echo out makes the edges fewer. *kernel is
 * NULL unless it does. */
DeblurStatus fit_echo(const Observation *shot, Echo echo, DeblurKernel **kernel, DeblurError *error);

#endif
