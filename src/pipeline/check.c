#include "pipeline/check.h"

#include <math.h>

#include "core/options.h"

static DeblurStatus check_range(const char *name, double value, double low, double high, DeblurError *error)
{
    if (value >= low && value <= high)
        return DEBLUR_OK;
    return FAIL(error, DEBLUR_ERROR_ARGUMENT, "%s must be from %g to %g, not %g", name, low, high, value);
}

DeblurStatus check_options(const DeblurOptions *options, Purpose purpose, DeblurError *error)
{
    if (options->preset > DEBLUR_BEST || options->boundary > DEBLUR_FREE || options->family > DEBLUR_MOFFAT ||
        options->correction > DEBLUR_NO_CORRECTION)
        return FAIL(error, DEBLUR_ERROR_ARGUMENT,
                    "the preset, boundary, family or correction is not one of its enumeration");
    TRY(check_range("the strength", options->strength, 0.01, 100, error));
    if (options->linear && options->never_linear)
        return FAIL(error, DEBLUR_ERROR_ARGUMENT, "linear light cannot be both asked for and forbidden");
    TRY(check_range("the shoulder", options->shoulder, 0, 20, error));
    TRY(check_range("the amount", options->amount, 0, 2, error));
    TRY(check_range("the prior's weight", options->prior_weight, 0, 1e6, error));
    TRY(check_range("the tolerance", options->tolerance, 0, INFINITY, error));
    TRY(check_range("the target PSNR", options->target_psnr, 0, 1000, error));
    TRY(check_range("the noise", options->noise < 0 ? 0 : options->noise, 0, 1e12, error));
    TRY(check_range("the number of iterations", fmax(options->iterations, 0), 0, 1e9, error));
    TRY(check_range("the white level", options->white, 0, 1e38, error));
    TRY(check_range("the JPEG quality", options->jpeg_quality, 1, 100, error));
    Method method;
    return method_choose(&method, options, purpose, error);
}

DeblurStatus deblur_options_check(const DeblurOptions *options, DeblurError *error)
{
    return check_options(options_or_defaults(options), FOR_RESTORATION, error);
}

DeblurStatus check_shot_count(int count, DeblurError *error)
{
    if (count >= 1 && count <= DEBLUR_MAX_SHOTS)
        return DEBLUR_OK;
    return FAIL(error, count < 1 ? DEBLUR_ERROR_ARGUMENT : DEBLUR_ERROR_LIMIT,
                "a scene has from 1 to %d shots, not %d", DEBLUR_MAX_SHOTS, count);
}

DeblurStatus check_target(const Method *method, const DeblurImage *reference, DeblurError *error)
{
    if (method->stopping.target_psnr > 0 && !reference)
        return FAIL(error, DEBLUR_ERROR_ARGUMENT,
                    "a target PSNR needs a reference picture to measure against");
    return DEBLUR_OK;
}
