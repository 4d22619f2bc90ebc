/* The few blurs that are worth a trial on the picture. */
#ifndef DEBLUR_ESTIMATE_HYPOTHESES_H
#define DEBLUR_ESTIMATE_HYPOTHESES_H

#include "deblur.h"

enum { MOST_HYPOTHESES = 10 };

typedef struct Hypothesis {
    DeblurKernel *kernel;
    bool linear;       /* the blur acted on light, and not on the file's samples */
    double confidence; /* its source's own */
    double gain;       /* in dB, to expect, by its trial and by what the search found */
    double least_gain; /* see DeblurEstimate */
} Hypothesis;

typedef struct Hypotheses {
    Hypothesis items[MOST_HYPOTHESES]; /* the favourite first */
    int count;
} Hypotheses;

/* Takes the kernel over, and drops it if the list is full or has one like it. */
void hypotheses_add(Hypotheses *hypotheses, Hypothesis hypothesis);
/* Puts the best first, by their gains. */
void hypotheses_rank(Hypotheses *hypotheses);
void hypotheses_free(Hypotheses *hypotheses);

#endif
