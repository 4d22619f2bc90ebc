/* Scores a hypothesis by its result: some windows of the shot are restored under it, and shown to the
 * corrector. */
#ifndef DEBLUR_ESTIMATE_TRIAL_H
#define DEBLUR_ESTIMATE_TRIAL_H

#include "core/progress.h"
#include "estimate/analysis.h"
#include "estimate/hypotheses.h"

/* Sets its gain, for a share of the progress that is left. The corrector sees about a hundred pixels at once,
 * and would miss the ringing of a wider kernel. So that is first tried on a smaller copy of the shot. A
 * second call tries it at full scale, and the lesser gain counts. */
DeblurStatus score_by_trial(const Analysis *analysis, Progress *progress, Hypothesis *hypothesis,
                            DeblurError *error);

/* Scores those that are untried, and puts the best first. */
DeblurStatus try_and_rank(const Analysis *analysis, Progress *progress, Hypotheses *hypotheses,
                          DeblurError *error);

#endif
