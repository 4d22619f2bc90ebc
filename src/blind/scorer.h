/* Predicts how many dB restoring with a kernel would gain, by a small network on measures of the sharpened
 * picture and of the kernel. tools/train-judge makes its weights from simulated shots. */
#ifndef DEBLUR_BLIND_SCORER_H
#define DEBLUR_BLIND_SCORER_H

#include "blind/sharpness.h"

enum { SCORED_SCALES = 4, SCALE_FEATURES = FILTERS * (GRADIENT_MEASURES + 2) + 6, KERNEL_FEATURES = 7 };
enum { FEATURES = SCORED_SCALES * SCALE_FEATURES + KERNEL_FEATURES, HIDDEN_UNITS = 24 };

/* For each hidden unit: the weights of the features, a bias, and the unit's weight in the sum. */
extern const float scorer_weights[HIDDEN_UNITS][FEATURES + 2];

/* The probes are an octave apart. */
typedef struct Scorer {
    SharpnessProbe probes[MAX_LEVELS / 2];
    Sharpness unblurred[MAX_LEVELS / 2];
    int count;
} Scorer;

/* Free `scorer` after a failure too. */
DeblurStatus scorer_init(Scorer *scorer, const Pyramid *pyramid, DeblurError *error);
void scorer_free(Scorer *scorer);

typedef struct Score {
    float features[FEATURES];
    double gain;
} Score;

/* `evidence` is that of the spectrum for a kernel of a family, and otherwise 0. Several threads may share a
 * scorer. */
DeblurStatus score_kernel(const Scorer *scorer, const DeblurKernel *kernel, double evidence, Score *score,
                          DeblurError *error);

#endif
