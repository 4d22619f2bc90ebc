#include "pipeline/check.h"

#include "options/options.h"

DeblurStatus check_options(const DeblurOptions *options, Purpose purpose, DeblurError *error)
{
    TRY(options_check_ranges(options, error));
    if (options->linear && options->never_linear)
        return FAIL(error, DEBLUR_ERROR_ARGUMENT, "linear light cannot be both asked for and forbidden");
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
