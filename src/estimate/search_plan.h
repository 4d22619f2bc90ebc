/* What the options come to for the search of --auto. */
#ifndef DEBLUR_ESTIMATE_SEARCH_PLAN_H
#define DEBLUR_ESTIMATE_SEARCH_PLAN_H

#include "pipeline/plan.h"

/* What the user has said of the shot holds in a trial. How they want it restored does not. */
typedef struct TrialPlan {
    ObservingPlan observing;
    Method usual, if_varying; /* a blur that varies needs more steps */
} TrialPlan;

typedef struct SearchPlan {
    Listener listener;
    DeblurRegion crop; /* where to look; a width of 0 is anywhere */
    ObservingPlan observing;
    DeblurFamily family;       /* to look for */
    const DeblurKernel *start; /* to refine in place of a search, or NULL */
    bool may_vary;             /* over the frame */
    bool may_choose_light;
    bool may_shrink;    /* the shot, if it is grainy */
    bool is_hurried;    /* by the preset */
    double unseen_gain; /* in dB, that any restoration has beyond its trial */
    TrialPlan trial;
} SearchPlan;

DeblurStatus plan_search(SearchPlan *plan, const DeblurOptions *options, const DeblurImage *shot,
                         DeblurError *error);

static inline bool allows_family(const SearchPlan *plan, DeblurFamily family)
{
    return plan->family == DEBLUR_ANY_BLUR || family == DEBLUR_ANY_BLUR || plan->family == family;
}

#endif
