/* A moving subject leaves the rest of the frame sharp, which no shake does. Its blur is sought as if the user
 * had masked it. */
#include "blind/subject.h"
#include "blind/kernel_shape.h"
#include "estimate/sources.h"
#include "estimate/thresholds.h"

/* Folds and stripes look streaked too, and mislead the spectrum and the estimator each in its own way. So a
 * motion counts only if the estimator found it as well, or the spectrum was too sure to ask. */
static DeblurEstimate *agreed_motion(DeblurEstimate *guesses)
{
    DeblurEstimate *motion = guesses;
    while (motion && motion->family != DEBLUR_MOTION)
        motion = motion->runner_up;
    for (const DeblurEstimate *own = guesses; motion && own; own = own->runner_up)
        if (motion->evidence->is_confirmed ||
            (own->family == DEBLUR_SHAKE && kernel_correlation(own->kernel, motion->kernel) > LIKE_A_FAMILY))
            return motion;
    return NULL;
}

/* Within the outline. *within may stay NULL. */
static DeblurStatus search_in_subject(const Analysis *analysis, const SubjectMap *map,
                                      const Progress *progress, DeblurEstimate **within, DeblurError *error)
{
    DeblurImage *outline;
    TRY(find_subject(map, NULL, &outline, error));
    SearchPlan masked = *analysis->plan;
    masked.observing.survey.selection.mask = outline;
    masked.may_vary = false;
    masked.listener = listener_of_stage(&masked.listener, progress->done, progress->done);
    masked.listener.note = masked.listener.warning = NULL;
    const DeblurStatus status =
        outline ? estimate_as_planned(analysis->image, &masked, within, error) : DEBLUR_OK;
    deblur_image_free(outline);
    return status;
}

DeblurStatus propose_subject(const Analysis *analysis, Progress *progress, Hypotheses *guesses,
                             DeblurError *error)
{
    SubjectMap map;
    DeblurEstimate *within = NULL;
    DeblurStatus status = subject_map_measure(&map, analysis->shot.image, &analysis->map, error);
    if (!status)
        status = search_in_subject(analysis, &map, progress, &within, error);
    DeblurEstimate *motion = agreed_motion(within);
    if (motion)
        status = find_subject(&map, motion->kernel, &motion->kernel->subject, error);
    if (motion && motion->kernel->subject) {
        motion->kernel->uncertainty = USUAL_UNCERTAINTY;
        hypotheses_add(guesses,
                       (Hypothesis){motion->kernel, motion->linear ? IN_LIGHT : IN_SAMPLES,
                                    .lights_tried = ~0U, .is_confirmed = motion->evidence->is_confirmed});
        motion->kernel = NULL;
    }
    deblur_estimate_free(within);
    subject_map_free(&map);
    return status;
}
