/* Where in each family to look. */
#ifndef DEBLUR_BLIND_PARAMETRIC_H
#define DEBLUR_BLIND_PARAMETRIC_H

#include "measure/search.h"

/* DEBLUR_NO_BLUR is a Gaussian no wider than a sharp photograph's own softness. */
Guess best_of_family(Search *search, DeblurFamily family);

/* A double image makes a peak in the cepstrum, at the offset between its copies. Sets zeros without one. */
void find_echo(Search *search, int *right, int *down);

#endif
