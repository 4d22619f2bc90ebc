/* Winograd's minimal filter F(4, 3), down the columns (Lavin and Gray, 2016):
 *
 *     y = A^T ((G g) . (B^T d))
 *
 * for six rows d, three rows of weights g, and four rows y. Each of the six products is a 1 x 3 layer. */
#include "network/winograd.h"

#include "core/numeric.h"
#include "core/simd.h"

/* A chunk of pixels at a time, so that the terms stay in the cache. */
enum { CHUNK = 24, TERM_SIZE = (CHUNK + 2) * MOST_CHANNELS };

typedef float Terms[BAND_TERMS][TERM_SIZE];

/* G g */
VECTORISED static void mix_weights(float *terms, const float *weights, ptrdiff_t count)
{
#pragma omp simd
    for (ptrdiff_t k = 0; k < count; k++) {
        const float above = weights[k], level = weights[count + k], below = weights[2 * count + k];
        terms[k] = above / 4;
        terms[count + k] = -(above + level + below) / 6;
        terms[2 * count + k] = -(above - level + below) / 6;
        terms[3 * count + k] = (above + 2 * level + 4 * below) / 24;
        terms[4 * count + k] = (above - 2 * level + 4 * below) / 24;
        terms[5 * count + k] = below;
    }
}

void winograd_weights(float *terms, const float *weights, ptrdiff_t count)
{
    mix_weights(terms, weights, count);
}

/* B^T d */
VECTORISED static void mix_inputs(Terms terms, const float *in, ptrdiff_t pitch, ptrdiff_t count)
{
    for (ptrdiff_t k = 0; k < count; k += LANES) {
        const Lanes d0 = CONST_LANES_AT(in + k), d1 = CONST_LANES_AT(in + pitch + k),
                    d2 = CONST_LANES_AT(in + 2 * pitch + k), d3 = CONST_LANES_AT(in + 3 * pitch + k),
                    d4 = CONST_LANES_AT(in + 4 * pitch + k), d5 = CONST_LANES_AT(in + 5 * pitch + k);
        LANES_AT(terms[0] + k) = 4 * d0 - 5 * d2 + d4;
        LANES_AT(terms[1] + k) = (d4 - 4 * d2) + (d3 - 4 * d1);
        LANES_AT(terms[2] + k) = (d4 - 4 * d2) - (d3 - 4 * d1);
        LANES_AT(terms[3] + k) = (d4 - d2) + 2 * (d3 - d1);
        LANES_AT(terms[4] + k) = (d4 - d2) - 2 * (d3 - d1);
        LANES_AT(terms[5] + k) = 4 * d1 - 5 * d3 + d5;
    }
}

INLINE void end_layer(float *out, const Lanes *sum, LayerEnding ending)
{
    if (ending == LAYER_ADD)
        LANES_AT(out) += *sum;
    else
        LANES_AT(out) = ending == LAYER_RELU ? LANES_WHERE(*sum > 0, *sum) : *sum;
}

/* A^T m */
VECTORISED static void mix_outputs(float *out, ptrdiff_t pitch, int height, Terms terms, ptrdiff_t count,
                                   LayerEnding ending)
{
    for (ptrdiff_t k = 0; k < count; k += LANES) {
        const Lanes m0 = LANES_AT(terms[0] + k), m1 = LANES_AT(terms[1] + k), m2 = LANES_AT(terms[2] + k),
                    m3 = LANES_AT(terms[3] + k), m4 = LANES_AT(terms[4] + k), m5 = LANES_AT(terms[5] + k);
        const Lanes y[BAND_ROWS] = {m0 + (m1 + m2) + (m3 + m4), (m1 - m2) + 2 * (m3 - m4),
                                    (m1 + m2) + 4 * (m3 + m4), (m1 - m2) + 8 * (m3 - m4) + m5};
#pragma GCC unroll 4
        for (int row = 0; row < BAND_ROWS; row++)
            if (row < height)
                end_layer(out + row * pitch + k, &y[row], ending);
    }
}

void winograd_band(RowFilter *filter, const LayerRow *first, ptrdiff_t out_pitch, int height)
{
    _Alignas(64) Terms inputs, products;
    LayerRow term = *first;
    term.rows = 1;
    term.ending = LAYER_STORE;
    for (int x = 0; x < first->count; x += CHUNK) {
        term.count = min_int(CHUNK, first->count - x);
        mix_inputs(inputs, first->in + x * first->in_step, first->in_pitch,
                   (term.count + 2) * first->in_step);
        for (int k = 0; k < BAND_TERMS; k++) {
            term.in = inputs[k];
            term.weights = first->weights + k * first->weight_pitch * first->span;
            term.out = products[k];
            filter(&term);
        }
        mix_outputs(first->out + x * first->out_step, out_pitch, height, products,
                    term.count * first->out_step, first->ending);
    }
}
