/* deblur metrics */
#include "cli/commands.h"
#include "cli/console.h"
#include "cli/files.h"
#include "format/format.h"

DeblurStatus command_metrics(Arguments *arguments, DeblurError *error)
{
    char *const *paths = arguments->operands.items;
    if (arguments->operands.count != 2)
        return USAGE(error, "expected two pictures, as in: deblur metrics sharp.png out.png");
    Files files = {0};
    files_read(&files, paths[0]);
    files_read(&files, paths[1]);
    TRY(files_check(&files, arguments, error));
    DeblurImage *reference, *image;
    DeblurMetrics metrics;
    TRY(deblur_image_load(paths[0], &reference, error));
    DeblurStatus status = image_load_alike(paths[1], INFINITY, reference, paths[0], &image, error);
    if (!status && !reference->metadata->voids.are_kept) /* which the metrics pass over */
        status = image_check_finite(reference, error);
    if (!status && !image->metadata->voids.are_kept)
        status = image_check_finite(image, error);
    if (!status && (status = deblur_metrics(reference, image, &metrics, error)))
        error_prefix(error, "%s and %s", paths[0], paths[1]);
    if (!status)
        print_result("PSNR %.4f dB\nSSIM %.6f\nSNR %.4f dB\n", metrics.psnr, metrics.ssim, metrics.snr);
    deblur_image_free(reference);
    deblur_image_free(image);
    return status;
}
