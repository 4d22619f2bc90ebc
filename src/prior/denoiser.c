#include "prior/denoiser.h"

#include <assert.h>
#include <pthread.h>

#include "core/numeric.h"

/* From network.weights, as tools/train writes it. */
extern const unsigned char prior_network_weights[];
extern const size_t prior_network_weights_size;

static _Alignas(64) float weights[MODEL_SIZE(CELL_INPUTS, CELL_SAMPLES)];
static const Model model = {CELL_INPUTS, CELL_SAMPLES, weights};

/* Each colour's taps in the first layer sum to zero, which rounding to half precision has spoilt. */
static void remove_offsets(void)
{
    enum { TAPS = 9 * 4 };
    for (int k = 0; k < 3 * FINE_CHANNELS; k++) {
        float *taps[TAPS], sum = 0;
        for (int tap = 0; tap < TAPS; tap++) {
            taps[tap] =
                weights + at(k % FINE_CHANNELS,
                             tap / 4 * PADDED(CELL_INPUTS) + k / FINE_CHANNELS * 4 + tap % 4, FINE_CHANNELS);
            sum += *taps[tap];
        }
        for (int tap = 0; tap < TAPS; tap++)
            *taps[tap] -= sum / TAPS;
    }
}

static void unpack(void)
{
    const unsigned char *end = model_unpack(&model, prior_network_weights);
    assert(end == prior_network_weights + prior_network_weights_size);
    (void)end;
    remove_offsets();
}

const Model *denoiser_model(void)
{
    static pthread_once_t unpacked = PTHREAD_ONCE_INIT;
    pthread_once(&unpacked, unpack);
    return &model;
}
