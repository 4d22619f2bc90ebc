#include "cli/blur_list.h"

DeblurStatus blurs_add(Blurs *blurs, DeblurFamily family, const char *folder, const char *value,
                       DeblurError *error)
{
    if (blurs->values.count == DEBLUR_MAX_SHOTS)
        return FAIL(error, DEBLUR_ERROR_ARGUMENT, "too many blurs; the limit is %d", DEBLUR_MAX_SHOTS);
    blurs->families[blurs->values.count] = family;
    return names_add_path(&blurs->values, family == DEBLUR_SHAKE ? folder : NULL, value, error);
}

DeblurStatus blurs_build(Blurs *blurs, const DeblurOptions *options, DeblurError *error)
{
    static const char *const flags[] = {
        [DEBLUR_GAUSSIAN] = "-g", [DEBLUR_DISK] = "-d", [DEBLUR_MOTION] = "-m", [DEBLUR_MOFFAT] = "--moffat"};
    for (int k = 0; k < blurs->values.count; k++) {
        const DeblurFamily family = blurs->families[k];
        if (family == DEBLUR_SHAKE) {
            TRY(deblur_kernel_load_measured(blurs->values.items[k], options, &blurs->kernels[k], error));
        } else if (deblur_kernel_parse(family, blurs->values.items[k], &blurs->kernels[k], error)) {
            error_prefix(error, "%s %s", flags[family], blurs->values.items[k]);
            return error->status = DEBLUR_ERROR_ARGUMENT;
        }
    }
    return DEBLUR_OK;
}

void blurs_free(Blurs *blurs)
{
    for (int k = 0; k < blurs->values.count; k++)
        deblur_kernel_free(blurs->kernels[k]);
    names_free(&blurs->values);
    *blurs = (Blurs){0};
}
