/* deblur estimate */
#include "blur/kernel.h"
#include "blur/psf.h"
#include "cli/commands.h"
#include "cli/console.h"
#include "cli/files.h"
#include "cli/finding.h"
#include "cli/recorder.h"
#include "report/escape.h"

static void print_flags(const DeblurEstimate *estimate, const char *kernel_path)
{
    Buffer word = {0};
    append_shell_word(&word, kernel_path ? kernel_path : "");
    if (estimate->family == DEBLUR_NO_BLUR)
        print_result("-g 1,1\n");
    else if (estimate->family != DEBLUR_SHAKE)
        print_result("%s\n", estimate->kernel->label);
    else if (kernel_path)
        print_result("-k %s\n", buffer_text(&word));
    else
        print_result("--auto=shake\n");
    buffer_free(&word);
}

static DeblurStatus report(const Arguments *arguments, const DeblurImage *shot,
                           const DeblurEstimate *estimate, DeblurError *error)
{
    TRY(save_finding(arguments, shot, estimate->kernel, error));
    print_flags(estimate, arguments->flags.save_kernel);
    print_result("family %s\nnoise %.2f\nconfidence %.2f (%s)\n", family_name(estimate->family),
                 estimate->noise, estimate->confidence, estimate->sure ? "sure" : "unsure");
    if (estimate->stars)
        print_result("fwhm %g\nstars %d\n", estimate->kernel->size, estimate->stars);
    Buffer variation = {0};
    psf_append_variation(&variation, estimate->kernel);
    if (variation.size)
        print_result("varies %s\n", buffer_text(&variation));
    buffer_free(&variation);
    if (psf_varies(estimate->kernel) && !arguments->flags.save_grid)
        print_note("the first line is only the main kernel; --save-grid grid.csv keeps them all, for -k");
    if (estimate->kernel->subject && !arguments->flags.save_mask)
        print_note(
            "the first line holds only for the subject; --save-mask mask.png keeps its outline, for --mask");
    if (estimate->shoulder > 0)
        print_note("the camera pressed its highlights together, so restore the shot with --shoulder %g",
                   estimate->shoulder);
    else if (estimate->linear)
        print_note("the shot fits linear light better, so restore it with --linear");
    if (estimate->family == DEBLUR_SHAKE && !psf_varies(estimate->kernel) && !arguments->flags.save_kernel)
        print_note("add --save-kernel kernel.csv to keep this kernel for -k");
    return DEBLUR_OK;
}

DeblurStatus command_estimate(Arguments *arguments, DeblurError *error)
{
    if (arguments->operands.count != 1)
        return USAGE(error, "expected one shot, as in: deblur estimate photo.jpg");
    Files files = {0};
    files_read(&files, arguments->operands.items[0]);
    TRY(files_check(&files, arguments, error));
    TRY(arguments_load(arguments, error));
    Recorder recorder;
    recorder_init(&recorder, arguments, NULL, true);
    DeblurImage *shot;
    DeblurEstimate *estimate;
    TRY(deblur_image_load(arguments->operands.items[0], &shot, error));
    DeblurStatus status = deblur_estimate(shot, &recorder.options, &estimate, error);
    if (!status)
        status = report(arguments, shot, estimate, error);
    deblur_estimate_free(estimate);
    deblur_image_free(shot);
    return status;
}
