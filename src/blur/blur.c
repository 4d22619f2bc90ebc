#include "blur/blur.h"

#include <stdlib.h>

#include "blur/convolve.h"
#include "blur/kernel.h"
#include "core/memory.h"
#include "core/threads.h"
#include "image/image.h"

Blur *blur_new(const DeblurKernel *kernel, Fft *fft, FrameWindow place)
{
    return kernel->grid ? varying_blur_new(kernel, fft, place) : uniform_blur_new(kernel, fft);
}

void blur_free(Blur *blur)
{
    if (blur)
        blur->kind->free(blur);
}

static void apply_between(const NormalOperator *normal, int i)
{
    if (normal->between.apply)
        normal->between.apply(normal->between.context, i, normal->scratch);
}

/* Products in frequency share the transform of x, and that of the sum. */
static void normal_in_frequency(const NormalOperator *normal, float *out, const float *x)
{
    const Blur *first = normal->blurs[0];
    Fft *fft = first->fft;
    fft_forward(fft, x, first->spectrum);
    for (int i = normal->count - 1; i >= 0; i--)
        transfer_apply(fft, normal->blurs[i]->spectrum, normal->blurs[i]->transfer, first->spectrum, false);
    for (int i = 0; i < normal->count; i++) {
        const Blur *blur = normal->blurs[i];
        fft_inverse(fft, blur->spectrum, normal->scratch);
        apply_between(normal, i);
        fft_forward(fft, normal->scratch, blur->spectrum);
        (i == 0 ? transfer_apply : transfer_add)(fft, first->spectrum, blur->transfer, blur->spectrum, true);
    }
    fft_inverse(fft, first->spectrum, out);
}

static void normal_in_pixels(const NormalOperator *normal, int channel, float *out, const float *x)
{
    const size_t pixels = normal->blurs[0]->fft->pixels;
    for (int i = 0; i < normal->count; i++) {
        float *term = i == 0 ? out : normal->scratch + pixels;
        blur_forward(normal->blurs[i], channel, normal->scratch, x);
        apply_between(normal, i);
        blur_adjoint(normal->blurs[i], channel, term, normal->scratch);
        for (size_t k = 0; i > 0 && k < pixels; k++)
            out[k] += term[k];
    }
}

void blur_normal(const NormalOperator *normal, int channel, float *out, const float *x)
{
    bool are_products = true;
    for (int i = 0; i < normal->count; i++)
        are_products &= normal->blurs[i]->transfer != NULL;
    if (are_products)
        normal_in_frequency(normal, out, x);
    else
        normal_in_pixels(normal, channel, out, x);
}

DeblurStatus blur_image(DeblurImage *image, const DeblurKernel *kernel, bool periodic, DeblurError *error)
{
    if (kernel_taps(kernel) == 1)
        return DEBLUR_OK;
    const int width = periodic ? image->width : fft_good_size(image->width + kernel->width + 1);
    const int height = periodic ? image->height : fft_good_size(image->height + kernel->height + 1);
    TRY(memory_check(5.0 * sizeof(float) * (width + 32) * height, "blurring", error));
    const FrameWindow whole = {image_region(image), image->width, image->height};
    Fft *fft = fft_new(width, height, team_size());
    Blur *blur = fft ? blur_new(kernel, fft, whole) : NULL;
    float *sharp = blur ? fft_new_planes(fft, 2) : NULL;
    const DeblurStatus status = sharp ? DEBLUR_OK : FAIL_MEMORY(error);
    for (int c = 0; sharp && c < image->channels; c++) {
        float *blurred = sharp + fft->pixels;
        pad_by_mirror(image, c, sharp, width, height);
        blur_forward(blur, c, blurred, sharp);
        take_corner(image, c, blurred, width);
    }
    free(sharp);
    blur_free(blur);
    fft_free(fft);
    return status;
}
