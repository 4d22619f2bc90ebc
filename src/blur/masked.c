/* A blur of which only some samples are seen, or trusted: A x = m (B x), and A^T y = B^T (m y). */
#include <stdlib.h>

#include "blur/blur.h"
#include "core/memory.h"
#include "core/simd.h"

typedef struct MaskedBlur {
    Blur base;
    const Blur *whole;
    const float *mask;
    float *plane; /* scratch */
} MaskedBlur;

VECTORISED static void apply_mask(const MaskedBlur *own, int channel, float *out, const float *in)
{
    const size_t pixels = own->base.fft->pixels;
    const float *mask = own->mask + (size_t)channel * pixels;
#pragma omp simd
    for (size_t k = 0; k < pixels; k++)
        out[k] = mask[k] * in[k];
}

static void forward(const Blur *blur, int channel, float *out, const float *in)
{
    const MaskedBlur *own = (const MaskedBlur *)blur;
    blur_forward(own->whole, channel, out, in);
    apply_mask(own, channel, out, out);
}

static void adjoint(const Blur *blur, int channel, float *out, const float *in)
{
    const MaskedBlur *own = (const MaskedBlur *)blur;
    apply_mask(own, channel, own->plane, in);
    blur_adjoint(own->whole, channel, out, own->plane);
}

static void release(Blur *blur)
{
    free(((MaskedBlur *)blur)->plane);
    free(blur);
}

static const BlurKind masked = {forward, adjoint, release};

Blur *masked_blur_new(const Blur *whole, const float *mask)
{
    MaskedBlur *own = allocate(1, sizeof *own);
    float *plane = own ? fft_new_planes(whole->fft, 1) : NULL;
    if (!plane) {
        free(own);
        return NULL;
    }
    *own = (MaskedBlur){{&masked, whole->fft}, whole, mask, plane};
    return &own->base;
}
