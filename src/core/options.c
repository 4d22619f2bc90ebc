#include "core/options.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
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

static void tell(void (*listener)(void *, const char *), void *context, const char *format, va_list arguments)
{
    char text[1024];
    vsnprintf(text, sizeof text, format, arguments);
    if (listener)
        listener(context, text);
}

void note(const DeblurOptions *options, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    tell(options->note, options->context, format, arguments);
    va_end(arguments);
}

void warn(const DeblurOptions *options, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    tell(options->warning ? options->warning : options->note, options->context, format, arguments);
    va_end(arguments);
}
