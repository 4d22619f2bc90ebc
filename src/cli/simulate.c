/* The experiment: deblur BLUR... SHARP OUT. */
#include <math.h>
#include <stdio.h>

#include "cli/commands.h"
#include "cli/console.h"
#include "cli/files.h"
#include "cli/recorder.h"
#include "cli/reports.h"
#include "core/file.h"
#include "format/format.h"
#include "image/metrics.h"
#include "pipeline/check.h"
#include "restore/method.h"

typedef struct Experiment {
    Names blurred_paths;
    DeblurImage *sharp;
    DeblurResult *result;
    Entry entry;
} Experiment;

static DeblurStatus check_usage(Arguments *arguments, DeblurError *error)
{
    const Names *operands = &arguments->operands;
    if (arguments->blurs.values.count == 0)
        return USAGE(error, "no blur given; add -g, -d, -m, --moffat or -k, or for a blurred photo use "
                            "\"deblur restore --auto\"");
    if (operands->count != 2)
        return USAGE(error, "expected a sharp picture and an output, but got %d name%s; see deblur --help",
                     operands->count, operands->count == 1 ? "" : "s");
    TRY(check_options(arguments->options, FOR_EXPERIMENT, error));
    return arguments_load(arguments, error);
}

static DeblurStatus check_files(const Arguments *arguments, Experiment *experiment, DeblurError *error)
{
    const bool floats =
        arguments->options->depth ? arguments->options->depth == 32 : experiment->sharp->depth == 32;
    for (int i = 0; arguments->flags.save_blurred && i < arguments->blurs.values.count; i++) {
        char name[32];
        snprintf(name, sizeof name, "blurred-%d.%s", i + 1, floats ? "tif" : "png");
        TRY(names_add_path(&experiment->blurred_paths, arguments->flags.save_blurred, name, error));
    }
    if (arguments->flags.save_blurred)
        TRY(make_folder(arguments->flags.save_blurred, error));
    Files files = {0};
    const Format *format;
    const char *output = arguments->operands.items[1];
    for (int i = 0; i < experiment->blurred_paths.count; i++)
        files_write(&files, experiment->blurred_paths.items[i], NULL);
    TRY(files_check_picture(&files, arguments, arguments->operands.items, 1, output, error));
    for (int i = 0; i < experiment->blurred_paths.count; i++)
        TRY(file_check_writable(experiment->blurred_paths.items[i], error));
    return format_for_output(output, experiment->sharp, arguments->options, &format, error);
}

static void print_summary(const Arguments *arguments, const Experiment *experiment)
{
    const Entry *entry = &experiment->entry;
    for (int i = 0; i < arguments->blurs.values.count; i++)
        print_line(
            "blurred %d       PSNR %7.3f dB  %s", i + 1,
            finite_psnr(image_psnr(experiment->sharp, experiment->result->blurred[i]), experiment->sharp),
            arguments->blurs.kernels[i]->label);
    if (isnan(entry->iterations_to_exact))
        print_line("restored        PSNR %7.3f dB  SSIM %.4f", entry->psnr, entry->ssim);
    else
        print_line("restored        PSNR %7.3f dB  SSIM %.4f  exact in every sample from iteration %.0f",
                   entry->psnr, entry->ssim, entry->iterations_to_exact);
    print_line("time            %.3f s for %.0f iterations of %s", entry->seconds, entry->iterations,
               buffer_text(&entry->solver));
}

static DeblurStatus run(Arguments *arguments, Experiment *experiment, DeblurError *error)
{
    TRY(check_usage(arguments, error));
    const char *input = arguments->operands.items[0], *output = arguments->operands.items[1];
    const int count = arguments->blurs.values.count;
    TRY(deblur_image_load(input, &experiment->sharp, error));
    TRY(check_files(arguments, experiment, error));
    print_note(
        "this form blurs its input itself, as an experiment; for a blurred picture use \"deblur restore\"");

    Recorder recorder;
    recorder_init(&recorder, arguments, &experiment->entry, true);
    buffer_append_text(&experiment->entry.picture, input);
    buffer_append_text(&experiment->entry.solver, solver_name(arguments->options, FOR_EXPERIMENT));
    for (int i = 0; i < count; i++)
        TRY(recorder_add_blur(&recorder, arguments->blurs.kernels[i], error));
    TRY(deblur_simulate(experiment->sharp, blurs_kernels(&arguments->blurs), count, &recorder.options,
                        &experiment->result, error));

    DeblurResult *result = experiment->result;
    TRY(deblur_image_save(result->image, output, &recorder.options, error));
    for (int i = 0; i < experiment->blurred_paths.count; i++)
        TRY(deblur_image_save(result->blurred[i], experiment->blurred_paths.items[i], arguments->options,
                              error));
    TRY(recorder_finish(&recorder, result, result->blurred, count, experiment->sharp, output, error));
    print_summary(arguments, experiment);
    return write_reports(arguments, &experiment->entry, 1, error);
}

DeblurStatus command_simulate(Arguments *arguments, DeblurError *error)
{
    Experiment experiment = {.entry = entry_new()};
    const DeblurStatus status = run(arguments, &experiment, error);
    names_free(&experiment.blurred_paths);
    deblur_image_free(experiment.sharp);
    deblur_result_free(experiment.result);
    entry_free(&experiment.entry);
    return status;
}
