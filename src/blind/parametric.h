/* Where in each family to look. */
#ifndef DEBLUR_BLIND_PARAMETRIC_H
#define DEBLUR_BLIND_PARAMETRIC_H

#include "measure/search.h"

/* DEBLUR_NO_BLUR is a Gaussian no wider than a sharp photograph's own softness. */
Guess best_of_family(Search *search, DeblurFamily family);

#endif
