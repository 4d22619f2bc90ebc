#include "estimate/refine.h"

#include "estimate/thresholds.h"

/* The learned prior does not know scenes in linear light. */
DeblurStatus refine_favourite(const Analysis *analysis, Proposals *proposals, DeblurError *error)
{
    Candidate *best = proposals->best;
    Hypothesis *favourite = proposals->hypotheses.items;
    if (!best || !best->track.kernel || best->score.gain < SCORE_FOR_REFINEMENT || favourite->kernel->grid ||
        favourite->linear || analysis->options->linear)
        return DEBLUR_OK;
    TRY(track_refine_learned(&best->track, &proposals->candidates->pyramid, &proposals->progress, error));
    proposals->unrefined = favourite->kernel;
    favourite->kernel = NULL;
    TRY(track_kernel(&best->track, true, &favourite->kernel, error));
    take_score(analysis, best->score.gain, favourite);
    return DEBLUR_OK;
}
