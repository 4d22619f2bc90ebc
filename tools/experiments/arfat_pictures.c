/* Arfat, Kumam, Khan and Ngiamsunthorn (2022): l1 deblurring, on samples from 0 to 255. */
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "image/metrics.h"
#include "report/montage.h"
#include "trial.h"

enum { SIDE = 256, PIXELS = SIDE * SIDE, ITERATIONS = 300 };

typedef struct Shot {
    const DeblurKernel *kernel;
    double *blurred;
} Shot;

static void blur(const DeblurKernel *kernel, double *out, const double *in)
{
    DeblurImage *image, *blurred;
    DeblurError error;
    check(deblur_image_new(SIDE, SIDE, 1, &image, &error), &error);
    for (int k = 0; k < PIXELS; k++)
        image->samples[k] = (float)in[k];
    check(deblur_blur(image, kernel, NULL, &blurred, &error), &error);
    for (int k = 0; k < PIXELS; k++)
        out[k] = blurred->samples[k];
    deblur_image_free(image);
    deblur_image_free(blurred);
}

/* Both kernels are symmetric, so each blur is its own adjoint. */
static void gradient(void *context, void *out, const void *x)
{
    const Shot *shot = context;
    double *values = out;
    blur(shot->kernel, values, x);
    for (int k = 0; k < PIXELS; k++)
        values[k] -= shot->blurred[k];
    blur(shot->kernel, values, values);
}

static void shrink(void *context, double step, void *x)
{
    (void)context;
    for (double *value = x; value < (double *)x + PIXELS; value++)
        *value -= fmax(fmin(*value, 0.7875 * step), -0.7875 * step);
}

static double printed_weights(const DeblurSequenceTerm *term)
{
    if (strcmp(term->name, "inertia") == 0)
        return term->value > 0 ? pow(100.0 * term->n + 1, -2) : 0;
    return strcmp(term->name, "a") == 0 ? 1.0 / term->n : 1 / (58.0 * term->n + 1);
}

static double snr(const double *sharp, const double *x)
{
    double signal = 0, error = 0;
    for (int k = 0; k < PIXELS; k++) {
        signal += sharp[k] * sharp[k];
        error += (x[k] - sharp[k]) * (x[k] - sharp[k]);
    }
    return 10 * log10(signal / error);
}

/* The montage's pictures hang on one entry, whose first is the original. */
static void add_picture(Entry *pictures, unsigned role, const char *label, const double *x)
{
    Exhibit exhibit = {role, .psnr = NAN};
    buffer_append_text(&exhibit.label, label);
    DeblurError error;
    check(deblur_image_new(SIDE, SIDE, 1, &exhibit.image, &error), &error);
    for (int k = 0; k < PIXELS; k++)
        exhibit.image->samples[k] = (float)(x[k] / 255);
    if (role != EXHIBIT_ORIGINAL)
        exhibit.psnr = image_psnr(((const Exhibit *)pictures->exhibits.bytes)->image, exhibit.image);
    buffer_append(&pictures->exhibits, &exhibit, sizeof exhibit);
    check(entry_failed(pictures) ? FAIL_MEMORY(&error) : DEBLUR_OK, &error);
}

static void save_pictures(Entry *pictures, const char *path)
{
    buffer_append_text(&pictures->form, "plain");
    buffer_append_text(&pictures->prior, "l1");
    buffer_append_text(&pictures->added_noise, "1");
    buffer_append_text(&pictures->boundary, "periodic");
    DeblurError error;
    check(montage_save(&(Report){pictures, 1, .simulated = true}, (DeblurRegion){0}, path, &error), &error);
    entry_free(pictures);
}

static void print_rows(const double *sharp, const DeblurKernel *kernel, const double papers[3],
                       const char *montage, const char *plot)
{
    static const char *const labels[] = {"cesaro", "cesaro inertia=0", "vtta"};
    Shot shot = {kernel, new_vector(PIXELS)};
    blur(kernel, shot.blurred, sharp);
    seed_random(1);
    for (int k = 0; k < PIXELS; k++)
        shot.blurred[k] += normal();
    Entry pictures = entry_new();
    add_picture(&pictures, EXHIBIT_ORIGINAL, "Original", sharp);
    add_picture(&pictures, EXHIBIT_BLURRED, "Blurred", shot.blurred);
    Figure figure = figure_of(SIGNAL_TO_NOISE_RATIO);
    Trial trial = {
        {PIXELS, 1},         {{.context = &shot, .forward = gradient, .resolve = shrink, .lipschitz = 1}},
        .count = 1,          .start = shot.blurred,
        .limit = ITERATIONS, .last = new_vector(PIXELS),
        .solution = sharp,   .figure = &figure};
    for (int printed = 1; printed >= 0; printed--) {
        const DeblurSetting step = {"step", printed ? 0.001 : 0.5};
        const DeblurSetting *const settings[] = {SETTINGS(step), SETTINGS(step, {"inertia", 0}),
                                                 SETTINGS(step)};
        trial.sequence = printed ? printed_weights : NULL;
        trial.panel = printed ? "as printed" : "our defaults";
        printf("| `%s` | %s | %.2f ", kernel->label, trial.panel, snr(sharp, shot.blurred));
        for (int k = 0; k < 3; k++) {
            trial.label = labels[k];
            trial_run(&trial, k < 2 ? "cesaro" : "vtta", settings[k]);
            printf("| %.2f (%.2f) ", snr(sharp, trial.last), papers[k] / 2);
            if (!printed)
                add_picture(&pictures, EXHIBIT_RESULT, labels[k], trial.last);
        }
        end_row();
    }
    save_pictures(&pictures, montage);
    figure_save(&figure, plot, "Prior: l1; noise: 1; boundary: periodic.");
    free(shot.blurred);
    free(trial.last);
}

void arfat_pictures(const char *images)
{
    omp_set_num_threads(1); /* one such small blur is not worth sharing */
    DeblurImage *camera = load_sample(images, "camera.png");
    double *sharp = new_vector(PIXELS);
    for (int y = 0; y < 2 * SIDE; y++)
        for (int x = 0; x < 2 * SIDE; x++)
            sharp[y / 2 * SIDE + x / 2] +=
                255.0 / 4 * camera->samples[y % camera->height * camera->width + x % camera->width];
    DeblurKernel *motion, *gaussian;
    DeblurError error;
    check(deblur_kernel_motion(21, 31, &motion, &error), &error);
    check(deblur_kernel_gaussian(9, 4, &gaussian, &error), &error);
    print_table("SNR in dB after 300 iterations on camera.png at half size; the paper's figures are halved",
                "Blur | Parameters | Blurred | `cesaro` | Without inertia | `vtta`");
    print_rows(sharp, motion, (const double[]){38.25, 35.36, 29.49}, "arfat-2022-figure-1.pdf",
               "arfat-2022-figure-2");
    print_rows(sharp, gaussian, (const double[]){38.15, 36.73, 28.38}, "arfat-2022-figure-3.pdf",
               "arfat-2022-figure-4");
    deblur_kernel_free(motion);
    deblur_kernel_free(gaussian);
    deblur_image_free(camera);
    free(sharp);
}
