#include "core/options.h"

#include <math.h>
#include <stdlib.h>

#include "core/memory.h"

static const DeblurOptions defaults = {
    .preset = DEBLUR_BALANCED,
    .strength = 1,
    .iterations = -1,
    .noise = -1,
    .seed = 1,
    .align = true,
    .refine_blur = true,
    .jpeg_quality = 95,
    .amount = 1,
};

const char *deblur_version(void)
{
    return DEBLUR_VERSION;
}

DeblurOptions *deblur_options_new(void)
{
    DeblurOptions *options = allocate(1, sizeof *options);
    if (options)
        *options = defaults;
    return options;
}

void deblur_options_free(DeblurOptions *options)
{
    free(options);
}

const DeblurOptions *options_or_defaults(const DeblurOptions *options)
{
    return options ? options : &defaults;
}

void options_add_light(DeblurOptions *options, bool linear, double shoulder)
{
    options->linear |= linear && !options->never_linear;
    options->shoulder = fmax(options->shoulder, shoulder);
}
