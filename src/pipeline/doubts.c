#include "pipeline/doubts.h"

void append_doubts(Buffer *lines, const DeblurEstimate *estimate, const DeblurResult *result)
{
    const double noticeable_share = 0.03, rough_uncertainty = 0.125;
    if (estimate && !estimate->sure && estimate->family == DEBLUR_NO_BLUR)
        buffer_append_text(lines, "unsure of the blur: it is not clearly sharp, and no blur was found\n");
    else if (estimate && !estimate->sure)
        buffer_printf(lines, "unsure of the blur (perhaps %s, confidence %.2f)\n", estimate->kernel->label,
                      estimate->confidence);
    else if (estimate && estimate->kernel->uncertainty > rough_uncertainty)
        buffer_append_text(lines, "the blur is only roughly known, so compare the result with the shot\n");
    if (result && result->held_back > noticeable_share)
        buffer_printf(lines, "held back in %.0f%% of the picture, where the result rang\n",
                      100 * result->held_back);
}

void append_strays(Buffer *lines, const DeblurResult *result)
{
    for (int i = 1; i < DEBLUR_MAX_SHOTS; i++)
        if (result->stray[i])
            buffer_printf(lines, "shot %d does not show the same scene as the first, and is left out\n",
                          i + 1);
}
