/* The experiment: deblur BLUR... SHARP OUT. */
#include <math.h>
#include <stdio.h>

#include "bench/conditions.h"
#include "cli/commands.h"
#include "cli/console.h"
#include "cli/files.h"
#include "cli/recorder.h"
#include "cli/reports.h"
#include "core/file.h"
#include "format/format.h"
#include "image/metrics.h"
#include "pipeline/check.h"
#include "pipeline/plan.h"
#include "restore/method.h"

typedef struct Simulation {
    Names blurred_paths, result_paths;
    DeblurImage *sharp;
    DeblurResult *result;
    Entry entry;
} Simulation;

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

static DeblurStatus check_files(const Arguments *arguments, Simulation *experiment, DeblurError *error)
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
    TRY(files_write_results(&files, arguments, &experiment->result_paths, error));
    const Format *format;
    const char *output = arguments->operands.items[1];
    for (int i = 0; i < experiment->blurred_paths.count; i++)
        files_write(&files, experiment->blurred_paths.items[i], NULL);
    TRY(files_check_picture(&files, arguments, arguments->operands.items, 1, output, error));
    for (int i = 0; i < experiment->blurred_paths.count; i++)
        TRY(file_check_writable(experiment->blurred_paths.items[i], error));
    return format_for_output(output, experiment->sharp, arguments->options, &format, error);
}

static void print_summary(const Arguments *arguments, const Simulation *experiment)
{
    const Entry *entry = &experiment->entry;
    print_line("form            %s, prior %s, noise %s, %s boundary", buffer_text(&entry->form),
               buffer_text(&entry->prior), buffer_text(&entry->added_noise), buffer_text(&entry->boundary));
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

static DeblurStatus describe(const Arguments *arguments, Simulation *experiment, Recorder *recorder,
                             DeblurError *error)
{
    Entry *entry = &experiment->entry;
    Record *record = &recorder->record;
    ExperimentPlan plan;
    DeblurRegion inside;
    TRY(plan_experiment(&plan, &recorder->options, experiment->sharp, error));
    TRY(check_snapshots(record->keeping, plan.method.iterations, error));
    TRY(image_check_part(experiment->sharp, "inset", arguments->flags.inset, &inside, error));
    record->sharp = experiment->sharp;
    record->kernels = blurs_kernels(&arguments->blurs);
    for (int i = 0; i < arguments->blurs.values.count; i++)
        TRY(record_blur(record, record->kernels[i], error));
    buffer_append_text(&entry->picture, arguments->operands.items[0]);
    buffer_append_text(&entry->solver, plan.method.solver->info.name);
    buffer_append_text(&entry->setup_name, buffer_text(&entry->blurs));
    buffer_append_text(&entry->variant_name, buffer_text(&entry->solver));
    TRY(note_conditions(entry, &recorder->options, FOR_EXPERIMENT, arguments->flags.start, error));
    return record_name_files(record, 1, plan.method.exact_depth == 32, &experiment->result_paths, error);
}

static DeblurStatus run(Arguments *arguments, Simulation *experiment, DeblurError *error)
{
    TRY(check_usage(arguments, error));
    const char *input = arguments->operands.items[0], *output = arguments->operands.items[1];
    const int count = arguments->blurs.values.count;
    Recorder recorder;
    recorder_init(&recorder, arguments, &experiment->entry, true);
    TRY(deblur_image_load(input, &experiment->sharp, error));
    TRY(describe(arguments, experiment, &recorder, error));
    TRY(check_files(arguments, experiment, error));
    print_note(
        "this form blurs its input itself, as an experiment; for a blurred picture use \"deblur restore\"");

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
    Simulation experiment = {.entry = entry_new()};
    const DeblurStatus status = run(arguments, &experiment, error);
    names_free(&experiment.blurred_paths);
    names_free(&experiment.result_paths);
    deblur_image_free(experiment.sharp);
    deblur_result_free(experiment.result);
    entry_free(&experiment.entry);
    return status;
}
