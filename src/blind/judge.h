/* Predicts how many dB restoring with a kernel would gain, by a small network on measures of the sharpened
 * picture and of the kernel. tools/train-judge makes its weights from simulated shots. */
#ifndef DEBLUR_BLIND_JUDGE_H
#define DEBLUR_BLIND_JUDGE_H

#include "blind/sharpness.h"

enum { JUDGED_SCALES = 4, SCALE_FEATURES = FILTERS * (GRADIENT_MEASURES + 2) + 6, KERNEL_FEATURES = 7 };
enum { FEATURES = JUDGED_SCALES * SCALE_FEATURES + KERNEL_FEATURES, HIDDEN_UNITS = 24 };

/* For each hidden unit: the weights of the features, a bias, and the unit's weight in the sum. */
extern const float judge_weights[HIDDEN_UNITS][FEATURES + 2];

/* The probes are an octave apart. */
typedef struct Judge {
    SharpnessProbe probes[MAX_LEVELS / 2];
    Sharpness unblurred[MAX_LEVELS / 2];
    int count;
} Judge;

/* Free `judge` after a failure too. */
DeblurStatus judge_init(Judge *judge, const Pyramid *pyramid, DeblurError *error);
void judge_free(Judge *judge);

typedef struct Verdict {
    float features[FEATURES];
    double gain;
} Verdict;

/* `evidence` is that of the spectrum for a kernel of a family, and otherwise 0. Several threads may share a
 * judge. */
DeblurStatus judge_kernel(const Judge *judge, const DeblurKernel *kernel, double evidence, Verdict *verdict,
                          DeblurError *error);

#endif
