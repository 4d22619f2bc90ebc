/* From the hypotheses and their trials to the estimates that a caller gets. */
#ifndef DEBLUR_ESTIMATE_VERDICT_H
#define DEBLUR_ESTIMATE_VERDICT_H

#include "estimate/analysis.h"
#include "estimate/hypotheses.h"

/* A copy of `fields` that owns its kernel and its evidence. NULL without memory. */
DeblurEstimate *estimate_new(const DeblurEstimate *fields, bool is_confirmed);

/* The hypotheses in their order, after "no blur" if the picture is more surely sharp. Takes their kernels
 * over. *list starts as NULL, and is to be freed after a failure too. */
DeblurStatus give_verdict(const Analysis *analysis, Hypotheses *hypotheses, DeblurEstimate **list,
                          DeblurError *error);

#endif
