/* The second half of an estimator's round: from trusted edges and what they miss to a better kernel.
 * estimator.h has the formulas. */
#ifndef DEBLUR_BLIND_KERNEL_STEP_H
#define DEBLUR_BLIND_KERNEL_STEP_H

#include "blur/fft.h"
#include "network/network.h"

typedef struct KernelStep {
    Fft *fft;
    Network *network;
    float *edges, *misses;  /* planes for the caller to fill: a grad x, and b grad (y - k * x) */
    float *move;            /* what the last step added to each weight */
    float *edge_power;      /* the spectrum of the edges, squared, and after a step smoothed */
    float *cross, *scratch; /* spectra: one, and two */
} KernelStep;

/* For kernels of this size. Returns false without memory; free `step` even then. */
bool kernel_step_init(KernelStep *step, Fft *fft, int width, int height);
void kernel_step_free(KernelStep *step);

/* Takes in the edges and misses along axis 0, and then those along axis 1. */
void kernel_step_gather(const KernelStep *step, int axis);

/* Adds `boldness` times the bold step to the network's blend, which may leave weights below 0. Returns the
 * edges' energy. */
float kernel_step_take(const KernelStep *step, float boldness, DeblurKernel *kernel);

#endif
