/* A blur for each channel, as from a lens that focuses each colour at another distance. */
#include <stdlib.h>

#include "blur/blur.h"
#include "core/memory.h"

typedef struct ChannelBlur {
    Blur base;
    Blur *of_channel[3]; /* neighbours with one kernel share a blur */
} ChannelBlur;

static void forward(const Blur *blur, int channel, float *out, const float *in)
{
    blur_forward(((const ChannelBlur *)blur)->of_channel[channel], channel, out, in);
}

static void adjoint(const Blur *blur, int channel, float *out, const float *in)
{
    blur_adjoint(((const ChannelBlur *)blur)->of_channel[channel], channel, out, in);
}

static void release(Blur *blur)
{
    Blur *const *of_channel = ((ChannelBlur *)blur)->of_channel;
    for (int c = 2; c >= 0; c--)
        if (c == 0 || of_channel[c] != of_channel[c - 1])
            blur_free(of_channel[c]);
    free(blur);
}

static const BlurKind by_channel = {forward, adjoint, release};

Blur *channel_blur_new(const DeblurKernel *const *kernels, int channels, Fft *fft, FrameWindow place)
{
    ChannelBlur *own = allocate(1, sizeof *own);
    if (!own)
        return NULL;
    own->base = (Blur){&by_channel, fft};
    for (int c = 0; c < channels; c++) {
        const bool is_shared = c > 0 && kernels[c] == kernels[c - 1];
        own->of_channel[c] = is_shared ? own->of_channel[c - 1] : blur_new(kernels[c], fft, place);
        if (!own->of_channel[c]) {
            release(&own->base);
            return NULL;
        }
    }
    return &own->base;
}
