#include "cli/arguments.h"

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
    return DEBLUR_OK;
}

void arguments_free(Arguments *arguments)
{
    deblur_image_free(arguments->mask_picture);
    deblur_kernel_free(arguments->trace);
    buffer_free(&arguments->command_line);
    buffer_free(&arguments->settings);
    names_free(&arguments->operands);
    names_free(&arguments->given);
    names_free(&arguments->repeated);
    names_free(&arguments->solvers);
    names_free(&arguments->words);
    blurs_free(&arguments->blurs);
    deblur_options_free(arguments->options);
}
