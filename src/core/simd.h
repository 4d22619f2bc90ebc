/* Eight floats at a time, with the instruction set chosen when the program starts. */
#ifndef DEBLUR_CORE_SIMD_H
#define DEBLUR_CORE_SIMD_H

#include <stdint.h>
#include <stdlib.h> /* defines __GLIBC__, whose loader does the choosing */

/* AVX2 without FMA rounds as SSE2 does, so both versions of a function give the same bits. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(DEBLUR_NO_DISPATCH) &&                             \
    __has_attribute(target_clones)
#define VECTORISED __attribute__((target_clones("avx2", "default")))
#else
#define VECTORISED
#endif

/* A helper must be inlined to share its caller's instruction set. */
#define INLINE static inline __attribute__((always_inline))

enum { LANES = 8 };

/* Both types may point anywhere into an array of floats. */
typedef float Lanes __attribute__((vector_size(32), aligned(4), may_alias));
typedef int32_t LaneMask __attribute__((vector_size(32), aligned(4), may_alias));

#define LANES_AT(pointer) (*(Lanes *)(pointer))
#define CONST_LANES_AT(pointer) (*(const Lanes *)(pointer))
#define LANES_WHERE(mask, value) ((Lanes)((mask) & (LaneMask)(value)))

/* Picks lanes: 0 to 7 from a, and 8 to 15 from b. */
#if defined(__clang__)
#define LANES_SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define LANES_SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (LaneMask){__VA_ARGS__})
#endif

INLINE float lanes_sum(const Lanes *v)
{
    return (((*v)[0] + (*v)[4]) + ((*v)[2] + (*v)[6])) + (((*v)[1] + (*v)[5]) + ((*v)[3] + (*v)[7]));
}

/* Four complex products at once: a b for a sign of 1, and conj(a) b for -1. */
INLINE void complex_product(Lanes *out, const Lanes *a, const Lanes *b, float sign)
{
    const Lanes real = LANES_SHUFFLE(*a, *a, 0, 0, 2, 2, 4, 4, 6, 6);
    const Lanes imaginary = LANES_SHUFFLE(*a, *a, 1, 1, 3, 3, 5, 5, 7, 7);
    const Lanes swapped = LANES_SHUFFLE(*b, *b, 1, 0, 3, 2, 5, 4, 7, 6);
    *out = real * *b + imaginary * swapped * ((Lanes){-1, 1, -1, 1, -1, 1, -1, 1} * sign);
}

#endif
