/* deblur metrics */
#include "cli/commands.h"
#include "cli/console.h"
#include "cli/files.h"
#include "cli/job_list.h"
#include "core/file.h"
#include "format/format.h"
#include "report/escape.h"

static DeblurStatus measure(const char *sharp_path, const char *path, DeblurMetrics *metrics,
                            DeblurError *error)
{
    DeblurImage *reference, *image;
    TRY(deblur_image_load(sharp_path, &reference, error));
    DeblurStatus status = image_load_alike(path, INFINITY, reference, sharp_path, &image, error);
    if (!status && !reference->metadata->voids.are_kept) /* which the metrics pass over */
        status = image_check_finite(reference, error);
    if (!status && !image->metadata->voids.are_kept)
        status = image_check_finite(image, error);
    if (!status && (status = deblur_metrics(reference, image, metrics, error)))
        error_prefix(error, "%s and %s", sharp_path, path);
    deblur_image_free(reference);
    deblur_image_free(image);
    return status;
}

/* In a folder, the sharp picture has the same name, with any ending. */
static DeblurStatus measure_against(const char *sharp, const char *path, DeblurMetrics *metrics,
                                    DeblurError *error)
{
    if (!is_folder(sharp))
        return measure(sharp, path, metrics, error);
    Names found = {0};
    DeblurStatus status = find_namesake(&found, sharp, path, error);
    if (!status && !found.count)
        status = FAIL(error, DEBLUR_ERROR_DATA, "%s: %s has no picture of this name", path, sharp);
    if (!status)
        status = measure(found.items[0], path, metrics, error);
    names_free(&found);
    return status;
}

static void print_row(DeblurMetrics metrics, const char *name)
{
    Buffer safe = {0};
    append_printable(&safe, name);
    print_result("%9.4f  %8.6f  %9.4f  %s\n", metrics.psnr, metrics.ssim, metrics.snr, buffer_text(&safe));
    buffer_free(&safe);
}

/* A picture that fails does not stop the others. */
static DeblurStatus measure_all(const char *sharp, const Names *paths, DeblurError *error)
{
    DeblurMetrics sum = {0};
    int count = 0;
    print_result("%9s  %8s  %9s  %s\n", "PSNR dB", "SSIM", "SNR dB", "picture");
    for (int k = 0; k < paths->count; k++) {
        DeblurMetrics own;
        if (measure_against(sharp, paths->items[k], &own, error)) {
            print_failure(error->message);
            continue;
        }
        print_row(own, path_name(paths->items[k]));
        sum = (DeblurMetrics){sum.psnr + own.psnr, sum.ssim + own.ssim, sum.snr + own.snr};
        count++;
    }
    if (count)
        print_row((DeblurMetrics){sum.psnr / count, sum.ssim / count, sum.snr / count}, "mean");
    if (count < paths->count)
        return FAIL(error, DEBLUR_ERROR_DATA, "%d of %d pictures were not measured", paths->count - count,
                    paths->count);
    return DEBLUR_OK;
}

static DeblurStatus measure_folder(const char *sharp, const char *folder, DeblurError *error)
{
    Names paths = {0};
    DeblurStatus status = list_pictures(&paths, folder, error);
    if (!status)
        status = paths.count ? measure_all(sharp, &paths, error)
                             : FAIL(error, DEBLUR_ERROR_DATA, "%s holds no pictures", folder);
    names_free(&paths);
    return status;
}

DeblurStatus command_metrics(Arguments *arguments, DeblurError *error)
{
    char *const *paths = arguments->operands.items;
    if (arguments->operands.count != 2)
        return USAGE(error, "expected two pictures or folders, as in: deblur metrics sharp.png out.png");
    Files files = {0};
    files_read(&files, paths[0]);
    files_read(&files, paths[1]);
    TRY(files_check(&files, arguments, error));
    if (is_folder(paths[1]))
        return measure_folder(paths[0], paths[1], error);
    DeblurMetrics metrics;
    TRY(measure_against(paths[0], paths[1], &metrics, error));
    print_result("PSNR %.4f dB\nSSIM %.6f\nSNR %.4f dB\n", metrics.psnr, metrics.ssim, metrics.snr);
    return DEBLUR_OK;
}
