#include "prior/denoiser.h"

#include "core/numeric.h"
#include "network/weights_file.h"

/* From network.weights, as tools/train writes it. */
extern const unsigned char prior_network_weights[];
extern const size_t prior_network_weights_size;

/* Each colour's taps in the first layer sum to zero, which rounding to half precision has spoilt. */
static void remove_offsets(Model *model)
{
    enum { TAPS = 9 * 4 };
    const Layer *first = model->layers;
    const int inputs = model->maps[first->from].padded, outputs = model->maps[first->to].padded;
    for (int colour = 0; colour < 3; colour++)
        for (int output = 0; output < outputs; output++) {
            float *taps[TAPS], sum = 0;
            for (int tap = 0; tap < TAPS; tap++) {
                taps[tap] = first->weights + at(output, tap / 4 * inputs + colour * 4 + tap % 4, outputs);
                sum += *taps[tap];
            }
            for (int tap = 0; tap < TAPS; tap++)
                *taps[tap] -= sum / TAPS;
        }
}

const Model *denoiser_model(void)
{
    static BuiltInModel built_in = {prior_network_weights, &prior_network_weights_size, "prior",
                                    remove_offsets};
    return built_in_model(&built_in);
}
