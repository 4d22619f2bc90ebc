#include "likelihood/richardson_lucy.h"

#include "core/simd.h"
#include "optimise/multiplicative.h"

/* From A_i z to b_i / A_i z - 1. A sample that is NaN, or clipped and explained, asks for no change. */
VECTORISED static void take_excess_ratio(const RichardsonLucy *lucy, int shot, float *prediction)
{
    const size_t pixels = lucy->blurs[shot]->fft->pixels;
    const float *data = lucy->data + (size_t)shot * pixels, *background = lucy->background;
    const float pedestal = lucy->pedestal, clip_level = lucy->clip_levels[shot];
    const float least = pedestal > 0 ? pedestal / 8 : 1e-3F;
#pragma omp simd
    for (size_t k = 0; k < pixels; k++) {
        const float sample = data[k] + (background ? pedestal - background[k] : 0);
        const float predicted = prediction[k] + pedestal;
        const float ratio = (sample < least ? least : sample) / (predicted < least ? least : predicted);
        prediction[k] = data[k] < clip_level || ratio > 1 ? ratio - 1 : 0;
    }
}

static void between_blurs(const void *lucy, int shot, float *prediction)
{
    take_excess_ratio(lucy, shot, prediction);
}

static void find_factors(const void *context, const float *z, float *factors)
{
    const RichardsonLucy *lucy = context;
    const size_t pixels = lucy->blurs[0]->fft->pixels;
    const NormalOperator ratios = {
        lucy->blurs, lucy->count, {between_blurs, lucy}, lucy->scratch + 2 * pixels};
    blur_normal(&ratios, lucy->channel, factors, z);
    const float share = 1 / (float)lucy->count;
#pragma omp simd
    for (size_t k = 0; k < pixels; k++)
        factors[k] = 1 + share * factors[k];
}

void richardson_lucy_iterate(const RichardsonLucy *lucy, int iterations, float *z)
{
    const MultiplicativeUpdate update = {lucy, find_factors, lucy->blurs[0]->fft->pixels, lucy->least,
                                         lucy->scratch};
    multiplicative_iterate(&update, iterations, z);
}
