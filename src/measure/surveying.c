#include "measure/surveying.h"

#include <stdlib.h>

#include "core/memory.h"
#include "core/numeric.h"
#include "core/simd.h"
#include "core/threads.h"
#include "image/values.h"
#include "measure/impulses.h"
#include "measure/noise.h"
#include "measure/selection.h"
#include "measure/stamps.h"
#include "measure/surround.h"
#include "measure/white.h"

/* Also flags what is not a number. */
VECTORISED static void widen_range(const float *row, uint8_t *flags, int width, float *low, float *high)
{
    float least = *low, most = *high;
#pragma omp simd reduction(min : least) reduction(max : most)
    for (int x = 0; x < width; x++) {
        flags[x] |= row[x] * 0 == 0 ? 0 : PIXEL_MISSING;
        const float above = flags[x] ? INFINITY : row[x], below = flags[x] ? -INFINITY : row[x];
        least = above < least ? above : least;
        most = below > most ? below : most;
    }
    *low = least;
    *high = most;
}

static void measure_range(Survey *survey)
{
    const DeblurImage *image = survey->image;
    float low = INFINITY, high = -INFINITY;
#pragma omp parallel for num_threads(team_size()) reduction(min : low) reduction(max : high)
    for (int y = 0; y < image->height; y++)
        for (int c = 0; c < image->channels; c++)
            widen_range(image_plane(image, c) + at(0, y, image->width),
                        survey->flags + at(0, y, image->width), image->width, &low, &high);
    survey->low = low;
    survey->high = high;
}

static void bound_noise(Survey *survey)
{
    const DeblurImage *image = survey->image;
    const double rounding =
        image->depth == 32 ? 1e-5 * (survey->high - survey->low) : noise_of_rounding(image);
    survey->sigma = (float)fmax(noise_upper_bound(image, survey->inner), rounding);
}

/* Each step leaves the range true for the next. */
static DeblurStatus find_flaws(Survey *survey, const DeblurKernel *kernel, bool periodic, DeblurError *error)
{
    bool is_surrounded = false;
    bound_noise(survey);
    if (!periodic)
        TRY(flag_surround(survey, &is_surrounded, error));
    if (is_surrounded)
        bound_noise(survey);
    if (flag_impulses(survey, kernel) || is_surrounded)
        measure_range(survey);
    bool stamped;
    TRY(flag_stamps(survey, kernel, &stamped, error));
    if (stamped)
        measure_range(survey);
    return DEBLUR_OK;
}

static void count_flags(Survey *survey)
{
    const size_t pixels = image_pixels(survey->image);
    size_t flagged = 0, outside = 0;
#pragma omp simd reduction(+ : flagged, outside)
    for (size_t k = 0; k < pixels; k++) {
        flagged += survey->flags[k] != 0;
        outside += survey->flags[k] >= PIXEL_OUTSIDE;
    }
    survey->left_out = flagged - outside;
    if (!flagged) {
        free(survey->flags);
        survey->flags = NULL;
    }
}

DeblurStatus survey_shot(Survey *survey, const DeblurImage *image, const DeblurKernel *kernel,
                         const SurveyPlan *plan, DeblurError *error)
{
    *survey = (Survey){image, plan->selection, allocate(image_pixels(image), 1), .white = INFINITY};
    if (!survey->flags)
        return FAIL_MEMORY(error);
    TRY(flag_outside(survey, plan->finds_flaws, error));
    measure_range(survey);
    if (!(survey->low <= survey->high))
        return FAIL(error, DEBLUR_ERROR_DATA, "every pixel to restore holds NaN or an infinite sample");
    if (!isfinite(survey->high - survey->low))
        return FAIL(error, DEBLUR_ERROR_DATA, "samples from %g to %g are out of range; scale them first",
                    survey->low, survey->high);
    if (plan->finds_flaws) {
        TRY(find_flaws(survey, kernel, plan->periodic, error));
        survey->white =
            plan->white > 0 ? value_to_sample(value_line(image), plan->white) : find_white(survey);
    }
    if (survey->white <= survey->low && plan->white > 0)
        return FAIL(error, DEBLUR_ERROR_ARGUMENT,
                    "a white level of %g clips every sample; they run from %g to %g", plan->white,
                    sample_to_value(value_line(image), survey->low),
                    sample_to_value(value_line(image), survey->high));
    count_flags(survey);
    return DEBLUR_OK;
}

void survey_free(Survey *survey)
{
    free(survey->flags);
}
