#include "pipeline/doubts.h"

static bool is_doubtful(const DeblurEstimate *estimate)
{
    const double rough_uncertainty = 0.125;
    return !estimate->sure || estimate->kernel->uncertainty > rough_uncertainty;
}

void append_doubt_of_estimate(Buffer *lines, const DeblurEstimate *estimate)
{
    if (!is_doubtful(estimate))
        return;
    if (estimate->sure)
        buffer_append_text(lines, "the blur is only roughly known, so compare the result with the shot\n");
    else if (estimate->family == DEBLUR_NO_BLUR)
        buffer_append_text(lines, "unsure of the blur: it is not clearly sharp, and no blur was found\n");
    else
        buffer_printf(lines, "unsure of the blur (perhaps %s, confidence %.2f)\n", estimate->kernel->label,
                      estimate->confidence);
}

void append_doubt_of_result(Buffer *lines, const DeblurResult *result)
{
    const double noticeable_share = 0.03;
    if (result->held_back > noticeable_share)
        buffer_printf(lines, "held back in %.0f%% of the picture, where the result rang\n",
                      100 * result->held_back);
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
