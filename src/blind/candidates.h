/* The kernels that a search has found, each with the scorer's score. */
#ifndef DEBLUR_BLIND_CANDIDATES_H
#define DEBLUR_BLIND_CANDIDATES_H

#include "blind/scorer.h"
#include "blind/track.h"

enum { MAX_CANDIDATES = 20 };

typedef struct Candidate {
    DeblurKernel *kernel; /* at full scale */
    Track track;          /* that found a free-form kernel, and can go on */
    Score score;
    bool linear; /* as the pyramid was then */
} Candidate;

typedef struct Candidates {
    bool linear; /* the pyramid shows the shot without its tone curve */
    Pyramid pyramid;
    Scorer scorer;
    Candidate items[MAX_CANDIDATES];
    int count;
} Candidates;

/* Start from zeros. The pyramid and the scorer are replaced, since one at a time saves memory, and the
 * candidates stay. Free `candidates` after a failure too. */
DeblurStatus candidates_look_at(Candidates *candidates, const Observation *shot, bool linear,
                                DeblurError *error);
void candidates_free(Candidates *candidates);

/* Takes over its kernels. */
Candidate *candidates_append(Candidates *candidates, Candidate candidate);

/* Scores a kernel that has no track, takes it over, and sorts. */
DeblurStatus candidates_add(Candidates *candidates, DeblurKernel *kernel, double evidence,
                            DeblurError *error);

/* Puts the best first. Equals keep their order. */
void candidates_sort(Candidates *candidates);

#endif
