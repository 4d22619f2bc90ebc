/* A moving subject leaves the rest of the frame sharp, which no shake does. */
#include "blind/subject.h"
#include "estimate/sources.h"

DeblurStatus propose_subject(const Analysis *analysis, Proposals *proposals, DeblurError *error)
{
    Hypothesis subject = {0};
    const DeblurStatus status = find_subject(&analysis->shot, &subject.kernel, &subject.confidence, error);
    if (subject.kernel) {
        subject.kernel->uncertainty = USUAL_UNCERTAINTY;
        hypotheses_add(&proposals->hypotheses, subject);
    }
    return status;
}
