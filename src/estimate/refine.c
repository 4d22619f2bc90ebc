#include "estimate/refine.h"

#include "blind/linear_light.h"
#include "estimate/thresholds.h"

static DeblurStatus refine_shake(const Analysis *analysis, Proposals *proposals, DeblurError *error)
{
    Candidate *best = proposals->best;
    Hypothesis *favourite = proposals->hypotheses.items;
    if (!best || !best->track.kernel || best->score.gain < SCORE_FOR_REFINEMENT)
        return DEBLUR_OK;
    TRY(track_refine_learned(&best->track, &proposals->candidates->pyramid, &proposals->progress, error));
    DeblurKernel *refined = NULL;
    Score score;
    DeblurStatus status = track_kernel(&best->track, true, &refined, error);
    if (!status)
        status = score_kernel(&proposals->candidates->scorer, refined, 0, &score, error);
    const bool is_kept = !status && score.gain > best->score.gain - DROP_BY_REFINEMENT;
    deblur_kernel_free(is_kept ? favourite->kernel : refined);
    favourite->kernel = is_kept ? refined : favourite->kernel;
    take_score(analysis, best->score.gain, favourite);
    return status;
}

/* The refinement fits the kernel to the samples as they are, so the light is chosen first. The learned prior
 * does not know scenes in linear light. */
DeblurStatus refine_favourite(const Analysis *analysis, Proposals *proposals, DeblurError *error)
{
    Hypothesis *favourite = proposals->hypotheses.items;
    if (favourite->kernel->grid || favourite->kernel->subject || favourite->linear ||
        analysis->options->linear)
        return DEBLUR_OK;
    TRY(fits_linear_light(&analysis->shot, favourite->kernel, &favourite->linear, error));
    return favourite->linear ? DEBLUR_OK : refine_shake(analysis, proposals, error);
}
