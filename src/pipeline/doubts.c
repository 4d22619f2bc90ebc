#include "pipeline/doubts.h"

#include <math.h>

static bool is_doubtful(const DeblurEstimate *estimate)
{
    const double clear_gain = 1.5; /* in dB */
    return !estimate->sure || (estimate->family != DEBLUR_NO_BLUR && !estimate->stars && estimate->expected_gain < clear_gain);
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
    const double clear_loss = -0.5; /* in dB */
    const double few_stars = 0.05, clear_loss_of_light = 0.1, clear_gain_of_light = 0.2; /* a star gains its wings */
    if (result->expected_gain < clear_loss)
        buffer_printf(lines, "the result looks worse than the shot; %s\n",
                      result->corrected ? "compare them" : "check the blur, or try --correct");
    else if (result->faded_stars > few_stars)
        buffer_printf(lines, "%.0f%% of the stars faded; check the blur and the noise\n", 100 * result->faded_stars);
    else if (result->lost_starlight > clear_loss_of_light || result->lost_starlight < -clear_gain_of_light)
        buffer_printf(lines, "the stars %s %.0f%% of their light; check the blur\n", result->lost_starlight > 0 ? "lost" : "gained", 100 * fabs(result->lost_starlight));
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
