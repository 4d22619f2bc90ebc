#include "blur/convolve.h"

#include <assert.h>
#include <complex.h>
#include <string.h>

#include "core/numeric.h"
#include "image/image.h"

void transfer_function(Fft *fft, const DeblurKernel *kernel, float *plane, float *transfer)
{
    memset(plane, 0, fft->pixels * sizeof(float));
    for (int y = 0; y < kernel->height; y++)
        for (int x = 0; x < kernel->width; x++)
            plane[fft_at(fft, x - kernel->width / 2, y - kernel->height / 2)] +=
                (float)kernel->weights[at(x, y, kernel->width)];
    fft_forward(fft, plane, transfer);
}

/* The Nyquist frequency has no sign, so only the cosine of its phase is defined. */
static double complex shift_factor(int k, int n, double distance)
{
    const double phase = -2 * M_PI * fft_frequency(k, n) * distance;
    return cos(phase) + I * (2 * k == n ? 0 : sin(phase));
}

void gradient_power(const Fft *fft, float *power)
{
    for (int u = 0; u < fft->columns; u++) {
        const float across = (float)(2 - 2 * cos(2 * M_PI * u / fft->width));
        for (int v = 0; v < fft->height; v++) {
            const size_t k = fft_index(fft, u, v);
            power[k] = power[k + 1] =
                u ? across + power[fft_index(fft, 0, v)] : (float)(2 - 2 * cos(2 * M_PI * v / fft->height));
        }
    }
}

void transfer_shift(const Fft *fft, float *transfer, double right, double down)
{
    float complex *values = (float complex *)transfer;
    for (int u = 0; right != 0 && u < fft->columns; u++) {
        const float complex factor = (float complex)shift_factor(u, fft->width, right);
        for (int v = 0; v < fft->height; v++)
            values[at(v, u, fft->height)] *= factor;
    }
    for (int v = 0; down != 0 && v < fft->height; v++) {
        const float complex factor = (float complex)shift_factor(v, fft->height, down);
        for (int u = 0; u < fft->columns; u++)
            values[at(v, u, fft->height)] *= factor;
    }
}

VECTORISED static void multiply_spectra(float *out, const float *a, const float *b, size_t size, float sign)
{
    for (size_t k = 0; k < size; k += LANES)
        complex_product(&LANES_AT(out + k), &CONST_LANES_AT(a + k), &CONST_LANES_AT(b + k), sign);
}

void transfer_apply(const Fft *fft, float *out, const float *transfer, const float *in, bool adjoint)
{
    multiply_spectra(out, transfer, in, fft->size, adjoint ? -1 : 1);
}

VECTORISED static void add_products(float *sum, const float *a, const float *b, size_t size, float sign)
{
    for (size_t k = 0; k < size; k += LANES) {
        Lanes product;
        complex_product(&product, &CONST_LANES_AT(a + k), &CONST_LANES_AT(b + k), sign);
        LANES_AT(sum + k) += product;
    }
}

void transfer_add(const Fft *fft, float *sum, const float *transfer, const float *in, bool adjoint)
{
    add_products(sum, transfer, in, fft->size, adjoint ? -1 : 1);
}

/* The picture's corner lies at the plane's; the padding continues its far side, then leads into its near
 * side. */
static int source_index(int index, int length, int padded)
{
    return index < length ? index : mirror(2 * index < length + padded ? index : index - padded, length);
}

void convolve_plane(Fft *fft, float *out, const float *transfer, const float *in, float *spectrum)
{
    fft_forward(fft, in, spectrum);
    transfer_apply(fft, spectrum, transfer, spectrum, false);
    fft_inverse(fft, spectrum, out);
}

void pad_by_mirror(const DeblurImage *image, int channel, float *plane, int width, int height)
{
    assert(image->width > 0 && image->height > 0);
    for (int y = 0; y < height; y++) {
        const float *row =
            image_plane(image, channel) + at(0, source_index(y, image->height, height), image->width);
        for (int x = 0; x < width; x++)
            plane[at(x, y, width)] = row[source_index(x, image->width, width)];
    }
}

void take_corner(DeblurImage *image, int channel, const float *plane, int width)
{
    for (int y = 0; y < image->height; y++)
        memcpy(image_plane(image, channel) + at(0, y, image->width), plane + at(0, y, width),
               (size_t)image->width * sizeof(float));
}
