/* The kernel that the judge prefers: a family's, a shake, or a grid. */
#ifndef DEBLUR_BLIND_JUDGED_H
#define DEBLUR_BLIND_JUDGED_H

#include "blind/inquiry.h"
#include "blind/proposals.h"

/* Judges the family's kernel with the most evidence, and those of a coarse search for shake, and puts the
 * best first. Free `candidates` after a failure too. */
DeblurStatus scout_candidates(Candidates *candidates, const Observation *shot, bool linear,
                              const SpectralFindings *findings, Progress *progress, DeblurError *error);

/* Leaves the estimate without a kernel if none is possible. */
DeblurStatus take_judged(Inquiry *inquiry, DeblurEstimate *estimate, DeblurError *error);

/* Improves an estimate that is the best candidate's, if that is a shake and was found well. */
DeblurStatus polish_judged(Inquiry *inquiry, DeblurEstimate *estimate, DeblurError *error);

/* Adds the best free-form kernel that is unlike those proposed, and the best that is much smaller than them all,
 * since the judge can prefer a vast kernel on a mild blur. */
DeblurStatus propose_rivals(const Inquiry *inquiry, Proposals *proposals, DeblurError *error);

#endif
