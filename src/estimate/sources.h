/* The sources of hypotheses, in propose/. Each reads the analysis alone, and knows nothing of the others. */
#ifndef DEBLUR_ESTIMATE_SOURCES_H
#define DEBLUR_ESTIMATE_SOURCES_H

#include "estimate/analysis.h"
#include "estimate/hypotheses.h"

/* Adds to `guesses`, which start empty. It may try them itself, to learn which to pursue. */
typedef DeblurStatus Propose(const Analysis *analysis, Progress *progress, Hypotheses *guesses,
                             DeblurError *error);

Propose propose_stars, propose_lens, propose_echo, propose_families, propose_subject, propose_defocus,
    propose_shake, propose_lamps;

/* The whole search, which a source may run on a part of the shot. */
DeblurStatus estimate_as_planned(const DeblurImage *shot, const SearchPlan *plan, DeblurEstimate **estimate,
                                 DeblurError *error);

#endif
