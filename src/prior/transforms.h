/* Orthonormal transforms and shrinkage rules, on eight signals at once. */
#ifndef DEBLUR_PRIOR_TRANSFORMS_H
#define DEBLUR_PRIOR_TRANSFORMS_H

#include "core/simd.h"

enum { BLOCK = 8 };

/* cos(k pi / 16) / 2 */
#define COS1 0.49039264F
#define COS2 0.46193977F
#define COS3 0.41573481F
#define COS4 0.35355339F
#define COS5 0.27778512F
#define COS6 0.19134172F
#define COS7 0.09754516F

/* The odd half of the DCT is a symmetric matrix, so it serves both directions. It is three rotations
 * (Loeffler, Ligtenberg and Moschytz, 1989). */
INLINE void dct_odd_part(Lanes out[4], const Lanes in[4])
{
    const Lanes p = in[0] * COS3 - in[3] * COS5, q = in[0] * COS5 + in[3] * COS3;
    const Lanes r = in[1] * COS1 - in[2] * COS7, s = in[1] * COS7 + in[2] * COS1;
    out[0] = ((p + s) + (q + r)) * (2 * COS4);
    out[1] = p - s;
    out[2] = q - r;
    out[3] = ((p + s) - (q + r)) * (2 * COS4);
}

/* DCT-II, in place. */
INLINE void dct_forward(Lanes v[BLOCK])
{
    const Lanes sums[4] = {v[0] + v[7], v[1] + v[6], v[2] + v[5], v[3] + v[4]};
    const Lanes differences[4] = {v[0] - v[7], v[1] - v[6], v[2] - v[5], v[3] - v[4]};
    const Lanes outer = sums[0] + sums[3], inner = sums[1] + sums[2];
    const Lanes outer_slope = sums[0] - sums[3], inner_slope = sums[1] - sums[2];
    Lanes odd[4];
    dct_odd_part(odd, differences);
    v[0] = (outer + inner) * COS4;
    v[4] = (outer - inner) * COS4;
    v[2] = outer_slope * COS2 + inner_slope * COS6;
    v[6] = outer_slope * COS6 - inner_slope * COS2;
    for (int k = 0; k < 4; k++)
        v[2 * k + 1] = odd[k];
}

INLINE void dct_inverse(Lanes v[BLOCK])
{
    const Lanes outer = (v[0] + v[4]) * COS4, inner = (v[0] - v[4]) * COS4;
    const Lanes outer_slope = v[2] * COS2 + v[6] * COS6, inner_slope = v[2] * COS6 - v[6] * COS2;
    const Lanes even[4] = {outer + outer_slope, inner + inner_slope, inner - inner_slope,
                           outer - outer_slope};
    Lanes odd[4];
    dct_odd_part(odd, (const Lanes[4]){v[1], v[3], v[5], v[7]});
    for (int k = 0; k < 4; k++) {
        v[k] = even[k] + odd[k];
        v[7 - k] = even[k] - odd[k];
    }
}

INLINE void transpose(Lanes v[BLOCK])
{
    Lanes pairs[BLOCK], quads[BLOCK];
    for (int k = 0; k < BLOCK; k += 2) {
        pairs[k] = LANES_SHUFFLE(v[k], v[k + 1], 0, 8, 1, 9, 4, 12, 5, 13);
        pairs[k + 1] = LANES_SHUFFLE(v[k], v[k + 1], 2, 10, 3, 11, 6, 14, 7, 15);
    }
    for (int k = 0; k < 4; k++) {
        const int from = k / 2 * 4 + k % 2, to = 2 * k;
        quads[to] = LANES_SHUFFLE(pairs[from], pairs[from + 2], 0, 1, 8, 9, 4, 5, 12, 13);
        quads[to + 1] = LANES_SHUFFLE(pairs[from], pairs[from + 2], 2, 3, 10, 11, 6, 7, 14, 15);
    }
    for (int k = 0; k < 4; k++) {
        v[k] = LANES_SHUFFLE(quads[k], quads[k + 4], 0, 1, 2, 3, 8, 9, 10, 11);
        v[k + 4] = LANES_SHUFFLE(quads[k], quads[k + 4], 4, 5, 6, 7, 12, 13, 14, 15);
    }
}

/* Both rules add the squared gain to `passed`, which so measures the noise that is left. */
INLINE void hard_threshold(Lanes *value, float threshold_squared, Lanes *passed)
{
    const LaneMask kept = *value * *value > threshold_squared;
    *value = LANES_WHERE(kept, *value);
    *passed += LANES_WHERE(kept, (Lanes){0} + 1);
}

INLINE void wiener_shrink(Lanes *value, const Lanes *pilot, float variance, Lanes *passed)
{
    const Lanes power = *pilot * *pilot, gain = power / (power + variance);
    *value *= gain;
    *passed += gain * gain;
}

/* The hard threshold, in standard deviations of the noise. */
#define THRESHOLD 2.7F

#endif
