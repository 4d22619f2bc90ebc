/* One kernel for the whole plane: A x = k * x, which is K X in frequency, and A^T y = conj(K) Y. */
#include <stdlib.h>

#include "blur/blur.h"
#include "blur/convolve.h"
#include "core/memory.h"

static void multiply(const Blur *blur, float *out, const float *in, bool adjoint)
{
    fft_forward(blur->fft, in, blur->spectrum);
    transfer_apply(blur->fft, blur->spectrum, blur->transfer, blur->spectrum, adjoint);
    fft_inverse(blur->fft, blur->spectrum, out);
}

static void forward(const Blur *blur, int channel, float *out, const float *in)
{
    (void)channel;
    multiply(blur, out, in, false);
}

static void adjoint(const Blur *blur, int channel, float *out, const float *in)
{
    (void)channel;
    multiply(blur, out, in, true);
}

static void release(Blur *blur)
{
    free(blur->transfer);
    free(blur);
}

static const BlurKind uniform = {forward, adjoint, release};

Blur *uniform_blur_new(const DeblurKernel *kernel, Fft *fft)
{
    Blur *blur = allocate(1, sizeof *blur);
    float *spectra = blur ? fft_new_spectra(fft, 2) : NULL;
    if (!spectra) {
        free(blur);
        return NULL;
    }
    *blur = (Blur){&uniform, fft, .transfer = spectra, .spectrum = spectra + fft->size};
    transfer_function(fft, kernel, blur->spectrum, blur->transfer);
    return blur;
}
