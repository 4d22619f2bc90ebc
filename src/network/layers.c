#include "network/layers.h"

#include "core/simd.h"

#if defined(__x86_64__) && !defined(DEBLUR_NO_DISPATCH)
#include <immintrin.h>
#define HAS_X86_FORMS
#endif

#define UNROLLED _Pragma("GCC unroll 16")

/* Defines NAME, which keeps the sums of `pixels` x `vectors` vectors in registers. Both are constants where
 * it is inlined. */
// clang-format off
#define DEFINE_BLOCK(NAME, ATTRIBUTES, Vector, WIDTH, MULTIPLY_ADD)                                          \
    ATTRIBUTES INLINE void NAME(const LayerRow *row, int x, int first, int pixels, int vectors)              \
    {                                                                                                        \
        Vector sums[8][3] = {0};                                                                            \
        const float *weights = row->weights + first;                                                         \
        const ptrdiff_t step = row->in_step;                                                                 \
        for (int r = 0; r < row->rows; r++) {                                                                \
            const float *in = row->in + r * row->in_pitch + x * step;                                        \
            for (int k = 0; k < row->span; k++, weights += row->weight_pitch) {                              \
                UNROLLED for (int p = 0; p < pixels; p++) {                                                  \
                    UNROLLED for (int v = 0; v < vectors; v++)                                               \
                        sums[p][v] = MULTIPLY_ADD(in[p * step + k], ((const Vector *)weights)[v], sums[p][v]); \
                }                                                                                            \
            }                                                                                                \
        }                                                                                                    \
        UNROLLED for (int p = 0; p < pixels; p++) {                                                          \
            UNROLLED for (int v = 0; v < vectors; v++) {                                                     \
                __typeof__(sums[0][0]) sum = sums[p][v];                                                         \
                float *out = row->out + (x + p) * row->out_step + first + (ptrdiff_t)v * (WIDTH);            \
                if (row->ending == LAYER_RELU)                                                               \
                    sum = (Vector)((sum > 0) & (__typeof__(sum > 0))sum);                                        \
                if (row->ending == LAYER_ADD)                                                                \
                    sum += *(Vector *)out;                                                                   \
                *(Vector *)out = sum;                                                                        \
            }                                                                                                \
        }                                                                                                    \
    }

/* The whole row, in blocks of PIXELS x VECTORS vectors of WIDTH floats. */
#define FILTER_IN_BLOCKS(BLOCK, row, PIXELS, VECTORS, WIDTH)                                                 \
    for (int first = 0; first < (row)->outputs; first += (VECTORS) * (WIDTH)) {                              \
        int x = 0;                                                                                           \
        for (; x + (PIXELS) <= (row)->count; x += (PIXELS))                                                  \
            BLOCK(row, x, first, PIXELS, VECTORS);                                                           \
        for (; x < (row)->count; x++)                                                                        \
            BLOCK(row, x, first, 1, VECTORS);                                                                \
    }
// clang-format on

typedef float Four __attribute__((vector_size(16), aligned(4), may_alias));
#define MULTIPLY_THEN_ADD(value, weights, sum) ((value) * (weights) + (sum))
DEFINE_BLOCK(portable_block, , Four, 4, MULTIPLY_THEN_ADD)

static void filter_portably(const LayerRow *row)
{
    FILTER_IN_BLOCKS(portable_block, row, 4, 2, 4)
}

#ifdef HAS_X86_FORMS
typedef float Sixteen __attribute__((vector_size(64), aligned(4), may_alias));
/* UBSan checks the same code in the portable form, and would make these four times as slow. ASan checks all.
 */
#define LEAN no_sanitize("pointer-overflow", "signed-integer-overflow", "null", "alignment", "object-size")
#define FOR_AVX2 __attribute__((target("avx2,fma"), LEAN))
#define FOR_AVX512 __attribute__((target("avx512f,avx512dq"), LEAN))
#define FUSE_8(value, weights, sum) _mm256_fmadd_ps(_mm256_set1_ps(value), weights, sum)
#define FUSE_16(value, weights, sum) _mm512_fmadd_ps(_mm512_set1_ps(value), weights, sum)
DEFINE_BLOCK(avx2_block, FOR_AVX2, Lanes, 8, FUSE_8)
DEFINE_BLOCK(avx512_block, FOR_AVX512, Sixteen, 16, FUSE_16)

FOR_AVX2 static void filter_with_avx2(const LayerRow *row){FILTER_IN_BLOCKS(avx2_block, row, 6, 2, 8)}

FOR_AVX512 static void filter_with_avx512(const LayerRow *row)
{
    if (row->outputs % 48 == 0) {
        FILTER_IN_BLOCKS(avx512_block, row, 8, 3, 16)
    } else if (row->outputs % 32 == 0) {
        FILTER_IN_BLOCKS(avx512_block, row, 8, 2, 16)
    } else {
        FILTER_IN_BLOCKS(avx512_block, row, 8, 1, 16)
    }
}
#endif

RowFilter *row_filter(InstructionSet set)
{
#ifdef HAS_X86_FORMS
    if (set == AVX2_FMA && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return filter_with_avx2;
    if (set == AVX512 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq"))
        return filter_with_avx512;
#endif
    return set == PORTABLE ? filter_portably : NULL;
}

RowFilter *fastest_row_filter(void)
{
    InstructionSet set = AVX512;
    while (!row_filter(set))
        set--;
    return row_filter(set);
}
