/* deblur psf */
#include "cli/commands.h"
#include "cli/files.h"

DeblurStatus command_psf(Arguments *arguments, DeblurError *error)
{
    if (arguments->blurs.values.count == 0 || arguments->operands.count != 1)
        return USAGE(error, "expected a blur and an output, as in: deblur psf -m 21,11 kernel.csv");
    TRY(arguments_load(arguments, error));
    Files files = {0};
    files_write(&files, arguments->operands.items[0], NULL);
    TRY(files_check(&files, arguments, error));
    DeblurKernel *kernel;
    TRY(deblur_kernel_compose(blurs_kernels(&arguments->blurs), arguments->blurs.values.count, &kernel,
                              error));
    const DeblurStatus status = deblur_kernel_save(kernel, arguments->operands.items[0], error);
    deblur_kernel_free(kernel);
    return status;
}
