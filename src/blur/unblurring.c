#include "blur/unblurring.h"

#include <stdlib.h>

#include "blur/convolve.h"

bool unblurring_init(Unblurring *filters, Fft *fft)
{
    *filters = (Unblurring){fft, fft ? fft_new_planes(fft, UNBLURRED_VIEWS) : NULL,
                            fft ? fft_new_spectra(fft, 2 + LENGTH(filters->scratch)) : NULL};
    if (!fft || !filters->views || !filters->transfer)
        return false;
    filters->roughness = filters->transfer + fft->size;
    for (int k = 0; k < LENGTH(filters->scratch); k++)
        filters->scratch[k] = filters->roughness + (k + 1) * fft->size;
    gradient_power(fft, filters->roughness);
    return true;
}

void unblurring_free(Unblurring *filters)
{
    fft_free(filters->fft);
    free(filters->views);
    free(filters->transfer);
}

void unblurring_start(const Unblurring *filters, const DeblurKernel *kernel, const float *x, float *blurred)
{
    fft_forward(filters->fft, x, filters->scratch[0]);
    transfer_function(filters->fft, kernel, filters->views, filters->transfer);
    if (!blurred)
        return;
    transfer_apply(filters->fft, filters->scratch[1], filters->transfer, filters->scratch[0], false);
    fft_inverse(filters->fft, filters->scratch[1], blurred);
}

void unblurring_finish(const Unblurring *filters, double spread, const float *residual)
{
    const float caution = (float)(0.15 / sqrt(spread));
    Fft *fft = filters->fft;
    float *x = filters->scratch[0], *back = filters->scratch[1], *other = filters->scratch[2];
    fft_forward(fft, residual, back);
    transfer_apply(fft, back, filters->transfer, back, true);
    for (size_t k = 0; k < fft->size; k++) {
        const float *gain = filters->transfer + k - k % 2, roughness = filters->roughness[k];
        const float power = gain[0] * gain[0] + gain[1] * gain[1] + 1e-12F, whole = back[k] + power * x[k];
        x[k] += back[k] / (power + caution / 2 * (roughness + 0.1F));
        back[k] = whole / (power + 2 * caution * roughness);
        other[k] = whole / (power + caution / 8 * roughness);
    }
    for (int view = 0; view < UNBLURRED_VIEWS; view++)
        fft_inverse(fft, filters->scratch[view], filters->views + view * fft->pixels);
}
