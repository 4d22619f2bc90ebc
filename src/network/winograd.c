/* Winograd's minimal filter F(4 x 4, 3 x 3) (Lavin and Gray, 2016):
 *
 *     y = A^T ((G g G^T) . (B^T d B)) A
 *
 * for 6 x 6 inputs d, 3 x 3 weights g, and a patch y of 4 x 4 outputs. Each of the 36 products is a 1 x 1
 * layer. */
#include "network/winograd.h"

#include "core/memory.h"
#include "core/numeric.h"
#include "core/simd.h"
#include "core/threads.h"

/* It interpolates at 0, at these on either side, and at infinity. The usual 1 and 2 round more coarsely. */
#define INNER_POINT ((float)M_SQRT1_2)
#define OUTER_POINT ((float)M_SQRT2)

enum { PATCH = 4, REACH = 6, TERMS = REACH * REACH };
/* A chunk of patches at a time, so that the terms stay in the cache. An odd count of cache lines spreads them
 * over it. */
enum { CHUNK = 24, LINE = 16 };

struct Winograd {
    int threads;
    ptrdiff_t weight_room, term_pitch;
    _Alignas(64) float values[]; /* the weights' terms, and then each thread's inputs and products */
};

Winograd *winograd_new(int most_channels)
{
    const Winograd shape = {team_size(), TERMS * (at(0, most_channels, most_channels) + LINE),
                            at(0, CHUNK, most_channels) + LINE};
    const ptrdiff_t count = shape.weight_room + 2L * shape.threads * TERMS * shape.term_pitch;
    Winograd *room = allocate_aligned(1, sizeof *room + (size_t)count * sizeof(float));
    if (room)
        *room = shape;
    return room;
}

/* G g */
INLINE void mix_three(float *out, ptrdiff_t out_step, const float *in, ptrdiff_t step)
{
    const Lanes first = CONST_LANES_AT(in), middle = CONST_LANES_AT(in + step),
                last = CONST_LANES_AT(in + 2 * step);
    const Lanes inner = first + 0.5F * last, outer = first + 2 * last;
    LANES_AT(out) = first;
    LANES_AT(out + out_step) = (inner + INNER_POINT * middle) * (-2.0F / 3);
    LANES_AT(out + 2 * out_step) = (inner - INNER_POINT * middle) * (-2.0F / 3);
    LANES_AT(out + 3 * out_step) = (outer + OUTER_POINT * middle) * (1.0F / 6);
    LANES_AT(out + 4 * out_step) = (outer - OUTER_POINT * middle) * (1.0F / 6);
    LANES_AT(out + 5 * out_step) = last;
}

/* B^T d */
INLINE void mix_six(float *out, ptrdiff_t out_step, const float *in, ptrdiff_t step)
{
    const Lanes d0 = CONST_LANES_AT(in), d1 = CONST_LANES_AT(in + step), d2 = CONST_LANES_AT(in + 2 * step),
                d3 = CONST_LANES_AT(in + 3 * step), d4 = CONST_LANES_AT(in + 4 * step),
                d5 = CONST_LANES_AT(in + 5 * step);
    const Lanes inner_even = d4 - 2 * d2, inner_odd = INNER_POINT * (d3 - 2 * d1),
                outer_even = d4 - 0.5F * d2, outer_odd = OUTER_POINT * (d3 - 0.5F * d1);
    LANES_AT(out) = (d0 + d4) - 2.5F * d2;
    LANES_AT(out + out_step) = inner_even + inner_odd;
    LANES_AT(out + 2 * out_step) = inner_even - inner_odd;
    LANES_AT(out + 3 * out_step) = outer_even + outer_odd;
    LANES_AT(out + 4 * out_step) = outer_even - outer_odd;
    LANES_AT(out + 5 * out_step) = (d1 + d5) - 2.5F * d3;
}

/* A^T m */
INLINE void unmix_six(Lanes out[PATCH], const float *in, ptrdiff_t step)
{
    const Lanes m0 = CONST_LANES_AT(in), m1 = CONST_LANES_AT(in + step), m2 = CONST_LANES_AT(in + 2 * step),
                m3 = CONST_LANES_AT(in + 3 * step), m4 = CONST_LANES_AT(in + 4 * step),
                m5 = CONST_LANES_AT(in + 5 * step);
    const Lanes inner_odd = INNER_POINT * (m1 - m2), outer_odd = OUTER_POINT * (m3 - m4);
    out[0] = m0 + (m1 + m2) + (m3 + m4);
    out[1] = inner_odd + outer_odd;
    out[2] = 0.5F * (m1 + m2) + 2 * (m3 + m4);
    out[3] = 0.5F * inner_odd + 2 * outer_odd + m5;
}

/* A tap has `count` weights. */
VECTORISED static void mix_weights(float *terms, const float *weights, ptrdiff_t count)
{
    for (ptrdiff_t k = 0; k < count; k += LANES) {
        _Alignas(64) float half_way[REACH][3][LANES];
        for (int column = 0; column < 3; column++)
            mix_three(half_way[0][column], 3L * LANES, weights + column * count + k, 3 * count);
        for (int row = 0; row < REACH; row++)
            mix_three(terms + (count + LINE) * row * REACH + k, count + LINE, half_way[row][0], LANES);
    }
}

VECTORISED static void mix_inputs(float *terms, ptrdiff_t term_pitch, const FeatureMap *in, int left, int top)
{
    const float *corner = feature_at(in, left - 1, top - 1);
    const ptrdiff_t step = in->channels, pitch = feature_pitch(in);
    for (ptrdiff_t k = 0; k < step; k += LANES) {
        _Alignas(64) float half_way[REACH][REACH][LANES];
        for (int column = 0; column < REACH; column++)
            mix_six(half_way[0][column], (ptrdiff_t)REACH * LANES, corner + column * step + k, pitch);
        for (int row = 0; row < REACH; row++)
            mix_six(terms + term_pitch * row * REACH + k, term_pitch, half_way[row][0], LANES);
    }
}

INLINE void end_layer(float *out, const Lanes *sum, LayerEnding ending)
{
    if (ending == LAYER_ADD)
        LANES_AT(out) += *sum;
    else
        LANES_AT(out) = ending == LAYER_RELU ? LANES_WHERE(*sum > 0, *sum) : *sum;
}

VECTORISED static void unmix_products(const FeatureMap *out, int left, int top, const float *terms,
                                      ptrdiff_t term_pitch, LayerEnding ending)
{
    float *corner = feature_at(out, left, top);
    const ptrdiff_t step = out->channels, pitch = feature_pitch(out);
    const int columns = min_int(out->width - left, PATCH), rows = min_int(out->height - top, PATCH);
    for (ptrdiff_t k = 0; k < step; k += LANES) {
        _Alignas(64) Lanes half_way[REACH][PATCH];
        for (int row = 0; row < REACH; row++)
            unmix_six(half_way[row], terms + term_pitch * row * REACH + k, term_pitch);
        for (int column = 0; column < columns; column++) {
            Lanes sums[PATCH];
            unmix_six(sums, (const float *)half_way + at(0, column, LANES), (ptrdiff_t)PATCH * LANES);
#pragma GCC unroll 4
            for (int row = 0; row < PATCH; row++)
                if (row < rows)
                    end_layer(corner + row * pitch + column * step + k, &sums[row], ending);
        }
    }
}

/* Asks for a patch, and the rows about it, to be brought near. */
INLINE void prefetch(const FeatureMap *map, int left, int top, int border)
{
    for (int y = top - border; y < top + PATCH + border; y++)
        for (int k = 0; k < PATCH * map->channels; k += LINE)
            __builtin_prefetch(feature_at(map, left + border, y) + k, 0, 2);
}

void winograd_convolve(Winograd *room, RowFilter *filter, const float *weights, const FeatureMap *out,
                       const FeatureMap *in, LayerEnding ending)
{
    const int across = divide_up(out->width, PATCH), patches = across * divide_up(out->height, PATCH);
    const ptrdiff_t in_a_tap = at(0, in->channels, out->channels), term_pitch = room->term_pitch;
    mix_weights(room->values, weights, in_a_tap);
#pragma omp parallel for num_threads(min_int(team_size(), room->threads))
    for (int first = 0; first < patches; first += CHUNK) {
        float *inputs = room->values + room->weight_room + 2L * omp_get_thread_num() * TERMS * term_pitch;
        float *products = inputs + TERMS * term_pitch;
        const int count = min_int(CHUNK, patches - first);
        for (int k = first; k < first + count; k++)
            mix_inputs(inputs + at(0, k - first, in->channels), term_pitch, in, k % across * PATCH,
                       k / across * PATCH);
        for (int term = 0; term < TERMS; term++) {
            /* The products leave the memory idle, and the mixing would wait for it. */
            const int own = first + term, next = own + CHUNK;
            if (term < count)
                prefetch(out, own % across * PATCH, own / across * PATCH, 0);
            if (term < count && next < patches)
                prefetch(in, next % across * PATCH, next / across * PATCH, 1);
            filter(&(LayerRow){.in = inputs + term * term_pitch,
                               .in_step = in->channels,
                               .rows = 1,
                               .span = in->channels,
                               .weights = room->values + term * (in_a_tap + LINE),
                               .weight_pitch = out->channels,
                               .outputs = out->channels,
                               .out = products + term * term_pitch,
                               .out_step = out->channels,
                               .count = count});
        }
        for (int k = first; k < first + count; k++)
            unmix_products(out, k % across * PATCH, k / across * PATCH,
                           products + at(0, k - first, out->channels), term_pitch, ending);
    }
}
