#include "estimate/doubts.h"

#include <math.h>

#include "estimate/thresholds.h"

static bool is_doubtful(const DeblurEstimate *estimate)
{
    return !estimate->sure ||
           (estimate->family != DEBLUR_NO_BLUR && !estimate->stars && estimate->expected_gain < CLEAR_GAIN);
}

void append_doubt_of_estimate(Buffer *lines, const DeblurEstimate *estimate)
{
    if (!is_doubtful(estimate))
        return;
    if (estimate->sure)
        buffer_append_text(lines, "little gain is to be expected, so compare the result with the shot\n");
    else if (estimate->family == DEBLUR_NO_BLUR)
        buffer_append_text(lines, "unsure of the blur: it is not clearly sharp, and no blur was found\n");
    else
        buffer_printf(lines, "unsure of the blur (perhaps %s, confidence %.2f)\n", estimate->kernel->label,
                      estimate->confidence);
}

void append_doubt_of_result(Buffer *lines, const DeblurResult *result)
{
    if (result->expected_gain < CLEAR_LOSS)
        buffer_printf(lines, "the result looks worse than the shot; %s\n",
                      result->corrected ? "compare them" : "check the blur, or try --correct");
    else if (result->faded_stars > FEW_FADED_STARS)
        buffer_printf(lines, "%.0f%% of the stars faded; check the blur and the noise\n",
                      100 * result->faded_stars);
    else if (result->lost_starlight > CLEAR_LOSS_OF_STARLIGHT ||
             result->lost_starlight < -CLEAR_GAIN_OF_STARLIGHT)
        buffer_printf(lines, "the stars %s %.0f%% of their light; check the blur\n",
                      result->lost_starlight > 0 ? "lost" : "gained", 100 * fabs(result->lost_starlight));
}

void append_doubts(Buffer *lines, const DeblurEstimate *const *estimates, int count,
                   const DeblurResult *result)
{
    for (int i = 0; i < count; i++) {
        if (count > 1 && is_doubtful(estimates[i]))
            buffer_printf(lines, "shot %d: ", i + 1);
        append_doubt_of_estimate(lines, estimates[i]);
    }
    if (!result)
        return;
    append_doubt_of_result(lines, result);
    for (int i = 1; i < DEBLUR_MAX_SHOTS; i++)
        if (result->stray[i])
            buffer_printf(lines, "shot %d does not show the same scene as the first, and is left out\n",
                          i + 1);
}

const char *gain_in_words(double gain)
{
    return gain < CLEAR_LOSS   ? "a loss"
           : gain < SURE_GAIN  ? "little change"
           : gain < CLEAR_GAIN ? "a slight gain"
           : gain < LARGE_GAIN ? "a clear gain"
                               : "a large gain";
}
