/* Improves the favourite, if it is one blur for the whole frame. */
#ifndef DEBLUR_ESTIMATE_REFINE_H
#define DEBLUR_ESTIMATE_REFINE_H

#include "estimate/sources.h"

DeblurStatus refine_favourite(const Analysis *analysis, Proposals *proposals, DeblurError *error);

#endif
