#include <deblur.h>
#include <stdio.h>

int main(void)
{
    DeblurImage *sharp = NULL, *shot = NULL;
    DeblurKernel *kernel = NULL;
    DeblurResult *result = NULL;
    DeblurMetrics before, after;
    DeblurError error;

    DeblurStatus failed = deblur_image_new(96, 64, 1, &sharp, &error);
    for (int k = 0; !failed && k < 96 * 64; k++)
        sharp->samples[k] = (k % 96 / 16 + k / 96 / 16) % 2 ? 0.8f : 0.2f;
    if (failed || deblur_kernel_disk(3, &kernel, &error) || deblur_blur(sharp, kernel, NULL, &shot, &error) ||
        deblur_restore(&(DeblurShot){shot, kernel}, 1, NULL, &result, &error) ||
        deblur_metrics(sharp, shot, &before, &error) ||
        deblur_metrics(sharp, result->image, &after, &error)) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }
    printf("from %.1f to %.1f dB\n", before.psnr, after.psnr);

    deblur_result_free(result);
    deblur_kernel_free(kernel);
    deblur_image_free(shot);
    deblur_image_free(sharp);
    return 0;
}
