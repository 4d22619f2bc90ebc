/* Free-form kernels grow from several starts, since each start fails on some pictures. */
#ifndef DEBLUR_ESTIMATE_PROPOSE_TRACKS_H
#define DEBLUR_ESTIMATE_PROPOSE_TRACKS_H

#include "estimate/analysis.h"
#include "estimate/hypotheses.h"

typedef struct ShakeSearch {
    const Analysis *analysis;
    Progress *progress;
    Pyramid pyramid;    /* of the file's samples, and in the end of linear light */
    DeblurKernel *turn; /* a grid, until it becomes a guess */
} ShakeSearch;

/* Takes a guess's track further, and renews its kernel, which is then untried. */
DeblurStatus follow_track(const ShakeSearch *search, SearchBudget budget, Hypothesis *shake,
                          DeblurError *error);

/* Leaves the kernels that differ, each at a scale where it is small, tried and ranked. */
DeblurStatus search_coarsely(const ShakeSearch *search, Hypotheses *tracks, DeblurError *error);

#endif
