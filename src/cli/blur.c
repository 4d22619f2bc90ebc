/* deblur blur */
#include "cli/commands.h"
#include "cli/files.h"
#include "cli/recorder.h"

static DeblurStatus blur_and_save(const Arguments *arguments, const DeblurImage *sharp,
                                  const DeblurKernel *kernel, DeblurError *error)
{
    Recorder recorder;
    DeblurImage *blurred;
    recorder_init(&recorder, arguments, NULL, true);
    TRY(deblur_blur(sharp, kernel, &recorder.options, &blurred, error));
    const DeblurStatus status =
        deblur_image_save(blurred, arguments->operands.items[1], &recorder.options, error);
    deblur_image_free(blurred);
    return status;
}

DeblurStatus command_blur(Arguments *arguments, DeblurError *error)
{
    const Names *operands = &arguments->operands;
    if (arguments->blurs.values.count == 0 || operands->count != 2)
        return USAGE(error,
                     "expected blurs, an input and an output, as in: deblur blur -d 6 sharp.png shot.png");
    TRY(arguments_load(arguments, error));
    TRY(files_check_picture(&(Files){0}, arguments, operands->items, 1, operands->items[1], error));
    DeblurKernel *kernel;
    DeblurImage *sharp;
    TRY(deblur_kernel_compose(blurs_kernels(&arguments->blurs), arguments->blurs.values.count, &kernel,
                              error));
    DeblurStatus status = deblur_image_load(operands->items[0], &sharp, error);
    if (!status)
        status = blur_and_save(arguments, sharp, kernel, error);
    deblur_image_free(sharp);
    deblur_kernel_free(kernel);
    return status;
}
