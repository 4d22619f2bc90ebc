/* The sources of hypotheses, one in each file of propose/. chain.c has their table. */
#ifndef DEBLUR_ESTIMATE_SOURCES_H
#define DEBLUR_ESTIMATE_SOURCES_H

#include "estimate/analysis.h"
#include "estimate/hypotheses.h"

/* What the sources have made so far. */
typedef struct Proposals {
    Hypotheses hypotheses; /* scored, and the best first, whenever a source is asked */
    Progress progress;
} Proposals;

typedef DeblurStatus Propose(const Analysis *analysis, Proposals *proposals, DeblurError *error);

Propose propose_stars, propose_lens, propose_subject, propose_family, propose_start, propose_shakes,
    propose_lamps, propose_refined, propose_other_light, propose_shoulder, propose_turn,
    propose_turn_in_light, propose_other_families, propose_defocus;

/* The whole search, which a source may run on a part of the shot. */
DeblurStatus estimate_as_planned(const DeblurImage *shot, const SearchPlan *plan, DeblurEstimate **estimate,
                                 DeblurError *error);

#endif
