#include "pipeline/check.h"

#include <math.h>
#include <string.h>

#include "core/options.h"
#include "restore/schedule.h"

static DeblurStatus check_range(const char *name, double value, double low, double high, DeblurError *error)
{
    if (value >= low && value <= high)
        return DEBLUR_OK;
    return FAIL(error, DEBLUR_ERROR_ARGUMENT, "%s must be from %g to %g, not %g", name, low, high, value);
}

static DeblurStatus check_settings(const DeblurOptions *options, bool simulated, DeblurError *error)
{
    const Solver *solver;
    TRY(solver_find(schedule_solver_name(options, simulated), &solver, error));
    for (int k = 0; k < options->setting_count; k++) {
        const DeblurSetting setting = options->settings[k];
        if (strcmp(setting.name, EPSILON_SETTING) != 0)
            TRY(solver_check_setting(solver, setting, error));
        else if (options->plain)
            return FAIL(error, DEBLUR_ERROR_ARGUMENT,
                        "epsilon is the preconditioner's, and a plain run has none");
        else
            TRY(check_range(EPSILON_SETTING, setting.value, 1e-9, 1e9, error));
    }
    return DEBLUR_OK;
}

DeblurStatus check_options(const DeblurOptions *options, bool simulated, DeblurError *error)
{
    const Prior *prior;
    if (options->preset > DEBLUR_BEST || options->boundary > DEBLUR_FREE || options->family > DEBLUR_MOFFAT ||
        options->correction > DEBLUR_NO_CORRECTION)
        return FAIL(error, DEBLUR_ERROR_ARGUMENT,
                    "the preset, boundary, family or correction is not one of its enumeration");
    if (options->prior)
        TRY(prior_find(options->prior, &prior, error));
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
    return check_settings(options, simulated, error);
}

DeblurStatus deblur_options_check(const DeblurOptions *options, DeblurError *error)
{
    return check_options(options_or_defaults(options), false, error);
}

DeblurStatus check_request(const DeblurOptions *options, bool simulated, int shots, DeblurError *error)
{
    TRY(check_options(options, simulated, error));
    if (shots < 1 || shots > DEBLUR_MAX_SHOTS)
        return FAIL(error, shots < 1 ? DEBLUR_ERROR_ARGUMENT : DEBLUR_ERROR_LIMIT,
                    "a scene has from 1 to %d shots, not %d", DEBLUR_MAX_SHOTS, shots);
    if (options->target_psnr > 0 && !simulated && !options->reference)
        return FAIL(error, DEBLUR_ERROR_ARGUMENT,
                    "a target PSNR needs a reference picture to measure against");
    return DEBLUR_OK;
}
