/* The few blurs that a search finds worth trying on the picture. */
#ifndef DEBLUR_BLIND_PROPOSALS_H
#define DEBLUR_BLIND_PROPOSALS_H

#include "deblur.h"

enum { MOST_PROPOSALS = 5 };

typedef struct Proposal {
    DeblurKernel *kernel;
    bool linear; /* the blur acted on light, and not on the file's samples */
} Proposal;

typedef struct Proposals {
    Proposal items[MOST_PROPOSALS]; /* the search's own favourite first */
    int count;
    double sharpness; /* the confidence that there is no blur: from one half up if the edges are sharp, else 0 */
    int stars; /* that show the one proposal, which then needs no trial */
    double noise;     /* in working units */
} Proposals;

/* Takes the kernel over, and drops it if the list is full or has one like it. */
void proposals_add(Proposals *proposals, Proposal proposal);
void proposals_free(Proposals *proposals);

#endif
