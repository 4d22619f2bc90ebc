#include "pipeline/doubts.h"

static bool is_doubtful(const DeblurEstimate *estimate)
{
    const double clear_gain = 1.5; /* in dB */
    return !estimate->sure || (estimate->family != DEBLUR_NO_BLUR && estimate->expected_gain < clear_gain);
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
    if (result->expected_gain < clear_loss)
        buffer_printf(lines, "the result looks worse than the shot; %s\n",
                      result->corrected ? "compare them" : "check the blur, or try --correct");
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
