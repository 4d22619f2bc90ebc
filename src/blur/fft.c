#include "blur/fft.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

#include "blur/fft_plans.h"
#include "core/memory.h"
#include "core/numeric.h"
#include "core/simd.h"

int fft_good_size(int size)
{
    /* FFTW's fastest plans are for a power of two times one of these. */
    static const int odd_parts[] = {1, 3, 5, 25};
    int best = INT32_MAX;
    for (int k = 0; k < LENGTH(odd_parts); k++) {
        int candidate = odd_parts[k] * 8;
        while (candidate < size)
            candidate *= 2;
        best = min_int(best, candidate);
    }
    return best;
}

int fft_nearest_good_size(int size)
{
    const int above = fft_good_size(size), below = fft_good_size(2 * size - above);
    return below < size ? below : above;
}

static float *new_floats(size_t count, size_t each)
{
    float *floats = allocate_aligned(count, each * sizeof(float));
    return floats ? memset(floats, 0, count * each * sizeof(float)) : NULL;
}

static size_t block_floats(const Fft *fft)
{
    return (size_t)fft->height * 2 * FFT_BLOCK;
}

Fft *fft_new(int width, int height, int threads)
{
    Fft *fft = allocate(1, sizeof *fft);
    if (!fft)
        return NULL;
    const bool worth_sharing = (double)width * height >= 128 * 128;
    *fft = (Fft){
        .width = width, .height = height, .columns = width / 2 + 1, .threads = worth_sharing ? threads : 1};
    fft->plans = fft_plans_acquire(width, height);
    if (fft->plans) {
        fft->size = fft_index(fft, fft->plans->columns, 0);
        fft->pixels = ((size_t)width * (size_t)height + 15) / 16 * 16;
        fft->half_way = new_floats((size_t)height, 2 * (size_t)fft->plans->pitch);
        fft->blocks = new_floats((size_t)fft->threads, block_floats(fft));
    }
    if (!fft->half_way || !fft->blocks) {
        fft_free(fft);
        return NULL;
    }
    return fft;
}

void fft_free(Fft *fft)
{
    if (!fft)
        return;
    if (fft->plans)
        fft_plans_release(fft->plans);
    free(fft->half_way);
    free(fft->blocks);
    free(fft);
}

float *fft_new_planes(const Fft *fft, int count)
{
    return new_floats((size_t)count, fft->pixels);
}

float *fft_new_spectra(const Fft *fft, int count)
{
    return new_floats((size_t)count, fft->size);
}

/* A real row of 2 n samples is transformed as n complex ones, which FFTW does twice as fast. With a = Z_k and
 * b = conj Z_(n-k),
 *
 *     X_k = (a + b) / 2 + t_k (a - b),    conj X_(n-k) = (a + b) / 2 - t_k (a - b),    t_k = -i exp(-i pi k /
 * n) / 2
 *
 * and the same with conj t_k, for a sign of -1, leads back. It works in place, on n + 1 numbers. */
VECTORISED static void untangle_row(float *row, const float *twiddles, int n, float sign)
{
    const Lanes conjugate = {1, -1, 1, -1, 1, -1, 1, -1};
    float *low = row, *high = row + 2L * n - (LANES - 2);
    for (; low < row + n; low += LANES, high -= LANES, twiddles += LANES) {
        const Lanes a = LANES_AT(low),
                    b = conjugate * LANES_SHUFFLE(LANES_AT(high), a, 6, 7, 4, 5, 2, 3, 0, 1),
                    difference = a - b;
        Lanes odd;
        complex_product(&odd, &CONST_LANES_AT(twiddles), &difference, sign);
        const Lanes even = 0.5F * (a + b), mirrored = conjugate * (even - odd);
        LANES_AT(low) = even + odd;
        LANES_AT(high) = LANES_SHUFFLE(mirrored, a, 6, 7, 4, 5, 2, 3, 0, 1);
    }
    row[n + 1] = -row[n + 1];
}

static void rows_forward(const Fft *fft, const float *plane, int top)
{
    const FftPlans *plans = fft->plans;
    fftwf_plan plan = plans->rows_forward[top + FFT_BLOCK >= fft->height];
    float *from = (float *)plane + at(0, top, fft->width),
          *row = fft->half_way + 2 * at(0, top, plans->pitch);
    if (!plans->twiddles) {
        fftwf_execute_dft_r2c(plan, from, (fftwf_complex *)row);
        return;
    }
    fftwf_execute_dft(plan, (fftwf_complex *)from, (fftwf_complex *)row);
    for (int y = top; y < min_int(top + FFT_BLOCK, fft->height); y++, row += 2L * plans->pitch) {
        row[fft->width] = row[0];
        row[fft->width + 1] = row[1];
        untangle_row(row, plans->twiddles, fft->width / 2, 1);
    }
}

static void rows_inverse(const Fft *fft, float *plane, int top)
{
    const FftPlans *plans = fft->plans;
    fftwf_plan plan = plans->rows_inverse[top + FFT_BLOCK >= fft->height];
    float *from = fft->half_way + 2 * at(0, top, plans->pitch), *to = plane + at(0, top, fft->width),
          *row = from;
    if (!plans->twiddles) {
        fftwf_execute_dft_c2r(plan, (fftwf_complex *)from, to);
        return;
    }
    for (int y = top; y < min_int(top + FFT_BLOCK, fft->height); y++, row += 2L * plans->pitch) {
        row[1] = row[fft->width + 1] = 0; /* a real row has neither */
        untangle_row(row, plans->twiddles, fft->width / 2, -1);
    }
    fftwf_execute_dft(plan, (fftwf_complex *)from, (fftwf_complex *)to);
}

void fft_forward(Fft *fft, const float *plane, float *spectrum)
{
    const FftPlans *plans = fft->plans;
    fftwf_complex *half_way = (fftwf_complex *)fft->half_way;
#pragma omp parallel num_threads(fft->threads)
    {
#pragma omp for
        for (int y = 0; y < fft->height; y += FFT_BLOCK)
            rows_forward(fft, plane, y);
#pragma omp for
        for (int u = 0; u < plans->columns; u += FFT_BLOCK)
            fftwf_execute_dft(plans->columns_forward, half_way + u,
                              (fftwf_complex *)(spectrum + fft_index(fft, u, 0)));
    }
}

/* Scales a block of columns and lays it into rows. */
VECTORISED static void transpose_block(float *rows, int pitch, const float *block, int height, float scale)
{
    /* A complex number moves as one double. */
    typedef double Quad __attribute__((vector_size(32), aligned(4), may_alias));
    typedef double Complex __attribute__((aligned(4), may_alias));
    const Complex *from = (const Complex *)block;
    for (int y = 0; y < height; y++)
        for (int u = 0; u < FFT_BLOCK; u += 4) {
            const Quad quad = {from[at(y, u, height)], from[at(y, u + 1, height)], from[at(y, u + 2, height)],
                               from[at(y, u + 3, height)]};
            LANES_AT(rows + 2 * at(u, y, pitch)) = (Lanes)quad * scale;
        }
}

void fft_inverse(Fft *fft, const float *spectrum, float *plane)
{
    const FftPlans *plans = fft->plans;
    fftwf_complex *half_way = (fftwf_complex *)fft->half_way;
    const float scale = (float)((plans->twiddles ? 2.0 : 1.0) / fft->width / fft->height);
#pragma omp parallel num_threads(fft->threads)
    {
        float *block = fft->blocks + (size_t)omp_get_thread_num() * block_floats(fft);
#pragma omp for
        for (int u = 0; u < plans->columns; u += FFT_BLOCK) {
            fftwf_execute_dft(plans->columns_inverse, (fftwf_complex *)(spectrum + fft_index(fft, u, 0)),
                              (fftwf_complex *)block);
            transpose_block(half_way[u], plans->pitch, block, fft->height, scale);
        }
#pragma omp for
        for (int y = 0; y < fft->height; y += FFT_BLOCK)
            rows_inverse(fft, plane, y);
    }
}
