#include "cli/arguments.h"

#include <string.h>

#include "cli/console.h"

static void on_note(void *context, const char *text)
{
    (void)context;
    print_note("%s", text);
}

DeblurStatus arguments_load(Arguments *arguments, DeblurError *error)
{
    DeblurOptions options = *arguments->options;
    options.note = on_note;
    TRY(blurs_build(&arguments->blurs, &options, error));
    if (arguments->flags.mask)
        TRY(deblur_image_load(arguments->flags.mask, &arguments->mask_picture, error));
    arguments->options->mask = arguments->mask_picture;
    const char *start = arguments->flags.start ? arguments->flags.start : "mean";
    arguments->options->starts_at_zero = strcmp(start, "zero") == 0;
    if (strcmp(start, "mean") != 0 && !arguments->options->starts_at_zero &&
        deblur_image_load(start, &arguments->starting_picture, error)) {
        error_prefix(error, "--start takes mean, zero or a picture");
        return error->status;
    }
    arguments->options->starting_picture = arguments->starting_picture;
    return DEBLUR_OK;
}

void arguments_free(Arguments *arguments)
{
    deblur_image_free(arguments->mask_picture);
    deblur_kernel_free(arguments->trace);
    buffer_free(&arguments->command_line);
    deblur_image_free(arguments->starting_picture);
    sweep_free(&arguments->sweep);
    names_free(&arguments->operands);
    names_free(&arguments->given);
    names_free(&arguments->repeated);
    blurs_free(&arguments->blurs);
    deblur_options_free(arguments->options);
}
