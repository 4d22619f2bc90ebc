/* One shot on one tile's periodic working area.
 * The samples that it does not give are hidden: those beyond its frame, in glare, or clipped. */
#ifndef DEBLUR_LIKELIHOOD_SHOT_DATA_H
#define DEBLUR_LIKELIHOOD_SHOT_DATA_H

#include "likelihood/scene.h"
#include "space/gradient.h"

typedef struct Hidden {
    size_t count, missing; /* the first `missing` of them lie beyond the frame or in glare */
    uint32_t *places;
    float *headroom; /* for the others: how far each now is above its clipped value */
} Hidden;

typedef struct ShotData {
    float *transfer;
    float *weight; /* W: the inverse of the noise's variance, as a real factor */
    float *data;   /* b, with a guess at every hidden sample */
    Hidden hidden[3];
    Gradient gradient;
} ShotData;

/* `window` is the part of the first shot's frame that lies at the area's corner. Noise of `sigma` gets the
 * weight 1, and with a sigma of 0 all noise does. `plane` is scratch. Free `shot` after a failure too. */
bool shot_data_init(ShotData *shot, const SpectralSpace *space, Fft *fft, const Scene *scene, int index,
                    DeblurRegion window, double sigma, float *plane);
void shot_data_free(ShotData *shot);

/* Call it after the data of a channel has changed. */
void shot_data_update_pull(ShotData *shot, int channel);

/* plane = A x - b for one channel, and 0 where b is hidden and x does not contradict it. */
void shot_data_residual(const ShotData *shot, Fft *fft, int channel, const float *x, float *spectrum,
                        float *plane);

#endif
