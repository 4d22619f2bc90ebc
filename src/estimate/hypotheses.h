/* The few blurs that are worth a trial on the picture. */
#ifndef DEBLUR_ESTIMATE_HYPOTHESES_H
#define DEBLUR_ESTIMATE_HYPOTHESES_H

#include "blind/track.h"

#include "pipeline/plan.h"

enum { MOST_HYPOTHESES = 16 };

typedef enum TrialStage { UNTRIED, TRIED_SMALLER, TRIED } TrialStage;

/* In which the blur acted. An editor blurs the file's samples, and a camera the light before its tone curve.
 * That may press the highlights together more than sRGB's does. */
typedef enum LightId { IN_SAMPLES, IN_LIGHT, IN_LIGHT_UNDER_SHOULDER, LIGHTS } LightId;

static inline Light light_of(LightId id)
{
    const double usual_shoulder = 3;
    return (Light){id != IN_SAMPLES, id == IN_LIGHT_UNDER_SHOULDER ? usual_shoulder : 0};
}

typedef struct Hypothesis {
    DeblurKernel *kernel;
    LightId light;
    unsigned lights_tried; /* a bit for each, by this guess or a twin of it */
    double confidence; /* of a source that has evidence of its own, and so settles the kind of blur; else 0 */
    bool is_confirmed; /* by the spectrum's empty zeros, or its ripple */
    Track track;       /* that found a free-form kernel, if it can go on */
    TrialStage stage;
    double gain; /* in dB, to expect by its trial */
    double lead; /* in dB, that it gets over its rivals for being likelier */
} Hypothesis;

static inline double merit_of(const Hypothesis *hypothesis)
{
    return hypothesis->gain + hypothesis->lead;
}

typedef struct Hypotheses {
    Hypothesis items[MOST_HYPOTHESES];
    int count;
} Hypotheses;

/* Takes the kernels over, and drops them if it is a point, or the list is full or has one like it. */
void hypotheses_add(Hypotheses *hypotheses, Hypothesis hypothesis);
/* Moves all of `others` in, as they are. Of two that are alike the better stays. */
void hypotheses_merge(Hypotheses *hypotheses, Hypotheses *others);
/* Puts the best first. Equals keep their order. */
void hypotheses_rank(Hypotheses *hypotheses);
void hypothesis_free(Hypothesis hypothesis);
void hypotheses_free(Hypotheses *hypotheses);

#endif
