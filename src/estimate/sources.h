/* The sources of hypotheses, one in each file of propose/. chain.c has their table. */
#ifndef DEBLUR_ESTIMATE_SOURCES_H
#define DEBLUR_ESTIMATE_SOURCES_H

#include "blind/candidates.h"
#include "estimate/analysis.h"
#include "estimate/hypotheses.h"

/* What the sources have made so far. */
typedef struct Proposals {
    Hypotheses hypotheses;
    DeblurKernel *soft_corners; /* in a frame whose middle is blurred too; may be NULL */
    Candidates *candidates;     /* NULL unless a shake was sought */
    const Candidate *best;      /* of them; may be NULL */
    Progress progress;
} Proposals;

typedef DeblurStatus Propose(const Analysis *analysis, Proposals *proposals, DeblurError *error);

Propose propose_stars, propose_corners, propose_subject, propose_two_tones, propose_shake, propose_family,
    propose_start, propose_lamps, propose_linear_light, propose_other_families, propose_other_light,
    propose_other_shakes, propose_defocus, propose_softness;

/* Makes a Gaussian narrower by the scene's own softness, which the spectrum counts into it. */
DeblurStatus spare_own_softness(DeblurKernel **kernel, DeblurError *error);

#endif
