/* A moving subject leaves the rest of the frame sharp, which no shake does. */
#include "blind/subject.h"
#include "estimate/sources.h"

DeblurStatus propose_subject(const Analysis *analysis, Proposals *proposals, DeblurError *error)
{
    const double uncertainty = 0.1;
    Hypothesis subject = {0};
    const DeblurStatus status =
        proposals->soft_corners ? DEBLUR_OK
                                : find_subject(&analysis->shot, &subject.kernel, &subject.confidence, error);
    if (subject.kernel) {
        subject.kernel->uncertainty = uncertainty;
        hypotheses_add(&proposals->hypotheses, subject);
    }
    return status;
}
