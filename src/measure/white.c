#include "measure/white.h"

#include "core/numeric.h"
#include "core/simd.h"
#include "measure/noise.h"

VECTORISED static size_t count_from(const Survey *survey, float level)
{
    const size_t pixels = image_pixels(survey->image);
    size_t count = 0;
    for (int c = 0; c < survey->image->channels; c++) {
        const float *plane = image_plane(survey->image, c);
#pragma omp simd reduction(+ : count)
        for (size_t k = 0; k < pixels; k++)
            count += (plane[k] >= level) & !survey->flags[k];
    }
    return count;
}

float find_white(const Survey *survey)
{
    const DeblurImage *image = survey->image;
    const size_t fewest = 8;
    const float span = survey->high - survey->low, top = image->depth == 32 ? INFINITY : 1;
    /* Without noise, a flat bright area piles up just as a clipped one does. */
    const double faintest_noise = image->depth == 32 ? 2e-4 * span : 1.5 * noise_of_rounding(image);
    if (survey->high >= top || survey->sigma < faintest_noise || span <= 0)
        return top;
    /* Noise would put more samples just below the highest level than on it. */
    const size_t piled = count_from(survey, survey->high);
    return piled >= fewest &&
                   2 * piled >
                       count_from(survey,
                                  survey->high -
                                      1.1F * fmaxf(survey->sigma,
                                                   image->depth == 32 ? 0 : 1 / image_full_scale(image)))
               ? survey->high
               : top;
}
