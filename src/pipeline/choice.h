/* Chooses among the search's proposals by their results. */
#ifndef DEBLUR_PIPELINE_CHOICE_H
#define DEBLUR_PIPELINE_CHOICE_H

#include "blind/proposals.h"
#include "correct/forecast.h"

enum { MOST_TRIAL_WINDOWS = 16 };

/* What the corrector makes of some windows of a shot under one blur. */
typedef struct Trial {
    DeblurRegion windows[MOST_TRIAL_WINDOWS];
    Evidence evidence[MOST_TRIAL_WINDOWS];
    int count;
} Trial;

/* Chooses the windows if there are none. */
DeblurStatus run_trial(const DeblurImage *shot, Proposal proposal, const DeblurOptions *options, Trial *trial, DeblurError *error);

/* Restores some windows of the shot under each, and sets the dB that the corrector expects to gain from it. */
DeblurStatus try_proposals(const DeblurImage *shot, const Proposals *proposals, const DeblurOptions *options,
                           double *gains, DeblurError *error);

/* The index of the one to take. */
int choose_proposal(const Proposals *proposals, const double *gains);

/* From 0 to 1, and one half at the least gain that is worth a change of the picture. */
double confidence_in_gain(double gain);

#endif
