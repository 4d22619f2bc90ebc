/* The few blurs that are worth a trial on the picture. */
#ifndef DEBLUR_ESTIMATE_HYPOTHESES_H
#define DEBLUR_ESTIMATE_HYPOTHESES_H

#include "blind/track.h"

enum { MOST_HYPOTHESES = 16 };

typedef enum TrialStage { UNTRIED, TRIED_SMALLER, TRIED } TrialStage;

typedef struct Hypothesis {
    DeblurKernel *kernel;
    bool linear;       /* the blur acted on light, and not on the file's samples */
    double shoulder;   /* of the camera's curve, if so */
    double confidence; /* of a source that has evidence of its own, and so settles the kind of blur; else 0 */
    bool is_confirmed; /* by the empty zeros of the spectrum */
    Track track;       /* that found a free-form kernel, if it can go on */
    TrialStage stage;
    double gain; /* in dB, to expect by its trial */
} Hypothesis;

typedef struct Hypotheses {
    Hypothesis items[MOST_HYPOTHESES];
    int count;
} Hypotheses;

/* Takes the kernels over, and drops them if it is a point, or the list is full or has one like it. */
void hypotheses_add(Hypotheses *hypotheses, Hypothesis hypothesis);
/* Puts the best first. Equals keep their order. */
void hypotheses_rank(Hypotheses *hypotheses);
void hypotheses_free(Hypotheses *hypotheses);

#endif
