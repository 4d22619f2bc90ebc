/* deblur restore, for one scene. */
#include <math.h>

#include "cli/backup.h"
#include "cli/commands.h"
#include "cli/console.h"
#include "cli/files.h"
#include "cli/job.h"
#include "cli/output_name.h"
#include "cli/reports.h"
#include "cli/run_job.h"
#include "cli/signals.h"
#include "core/file.h"
#include "format/format.h"

static DeblurStatus check_flags(Arguments *arguments, DeblurError *error)
{
    const bool batch = arguments->flags.folder || arguments->flags.manifest;
    if (arguments->flags.automatic && arguments->blurs.values.count)
        return USAGE(error, "--auto finds the blur itself; drop it, or drop the blur that you gave");
    if (arguments->flags.estimate_from.width && !arguments->flags.automatic && !arguments->flags.manifest)
        return USAGE(error, "--estimate-from says where --auto looks; add --auto");
    if ((arguments->trace || arguments->flags.guess) &&
        (!arguments->flags.automatic || batch || arguments->operands.count > 2))
        return USAGE(error, "--%s steers --auto on one shot", arguments->trace ? "trace" : "guess");
    if (arguments->flags.folder && arguments->operands.count == 1 &&
        !is_folder(arguments->operands.items[0]) && format_by_ending(arguments->flags.folder) &&
        !is_folder(arguments->flags.folder))
        return USAGE(error, "-o names a folder; to write one file, drop it and put the name last: %s %s",
                     arguments->operands.items[0], arguments->flags.folder);
    if ((arguments->options->target_psnr > 0 || arguments->flags.plot) && !arguments->flags.reference)
        return USAGE(error, "%s needs the sharp picture; add --reference",
                     arguments->flags.plot ? "--plot" : "--target-psnr");
    if (!batch && (arguments->flags.skip_existing || arguments->flags.shards || arguments->flags.format))
        return USAGE(error,
                     "--skip-existing, --shard and --format are for batches; add -o DIR or --manifest");
    if (arguments->flags.recursive && (!arguments->flags.folder || arguments->flags.manifest))
        return USAGE(error, "--recursive goes into the folders of a batch; add -o DIR, and name them");
    if ((arguments->flags.save_kernel || arguments->flags.save_grid || arguments->flags.save_mask) &&
        (batch || !arguments->flags.automatic || arguments->operands.count > 2))
        return USAGE(error, "--save-%s keeps what --auto finds in one shot; see also \"deblur estimate\"",
                     arguments->flags.save_kernel ? "kernel"
                     : arguments->flags.save_grid ? "grid"
                                                  : "mask");
    TRY(deblur_options_check(arguments->options, error));
    return arguments_load(arguments, error);
}

static DeblurStatus name_output(Names *operands, DeblurError *error)
{
    Buffer name = {0};
    append_sharp_name(&name, operands->items[0], output_ending(operands->items[0]));
    const DeblurStatus status =
        name.failed ? FAIL_MEMORY(error) : names_add(operands, buffer_text(&name), error);
    buffer_free(&name);
    return status;
}

static DeblurStatus run(const Arguments *arguments, Job *job, Entry *entry, DeblurError *error)
{
    char *const *operands = arguments->operands.items;
    const int shots = arguments->operands.count - 1, blurs = arguments->blurs.values.count;
    for (int i = 0; i <= shots && (i < shots || shots == 0); i++)
        if (is_folder(operands[i]))
            return USAGE(error,
                         "%s is a folder; to restore what it holds, name the output folder with -o, as in: "
                         "-o sharp %s",
                         operands[i], operands[i]);
    if (shots < 1)
        return USAGE(error,
                     "expected a shot and an output, as in: deblur restore --auto photo.jpg sharp.png");
    if (!arguments->flags.automatic)
        TRY(check_pairing(blurs, shots, error));
    for (int i = 0; i < shots; i++)
        TRY(names_add(&job->shots, operands[i], error));
    TRY(files_check_picture(&(Files){0}, arguments, operands, shots, operands[shots], error));
    TRY(names_add(&job->output, operands[shots], error));
    if (arguments->flags.reference)
        TRY(names_add(&job->reference, arguments->flags.reference, error));
    /* Results are seldom restored again, so the last name may be one more of them, and no output. */
    if (!arguments->flags.overwrite && is_own_result(operands[0]))
        set_backup_rule(BACK_UP_ALL);
    if (blurs > shots)
        print_note("one shot and %d blurs: taking the shot to have suffered all of them in turn", blurs);

    Recorder recorder;
    recorder_init(&recorder, arguments, entry, true);
    buffer_append_text(&entry->picture, operands[0]);
    buffer_append_text(&entry->output, operands[shots]);
    const DeblurStatus status = job_run(job, &recorder, INFINITY, error);
    signal_deliver();
    TRY(status);
    return write_reports(arguments, entry, 1, error);
}

DeblurStatus command_restore(Arguments *arguments, DeblurError *error)
{
    TRY(check_flags(arguments, error));
    if (arguments->flags.folder || arguments->flags.manifest)
        return command_batch(arguments, error);
    Names *operands = &arguments->operands;
    const bool names_output =
        operands->count == 1 && !path_is_stream(operands->items[0]) && !is_folder(operands->items[0]);
    if (names_output)
        TRY(name_output(operands, error));
    Job job = {.automatic = arguments->flags.automatic, .family = arguments->options->family};
    Entry entry = entry_new();
    const DeblurStatus status = run(arguments, &job, &entry, error);
    if (!status && names_output && !speaks_plainly(arguments))
        print_note("wrote %s", operands->items[1]);
    job_free(&job);
    entry_free(&entry);
    return status;
}
