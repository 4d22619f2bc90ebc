#include "cli/band_job.h"

#include "cli/summary.h"
#include "pipeline/in_bands.h"

static const char *hindrance_of_job(const Work *work)
{
    if (work->job->automatic)
        return "--auto";
    if (work->count > 1 || work->job->reference.count)
        return "a second shot or a reference";
    const Keeping keeping = work->recorder->record.keeping;
    return keeping.previews || keeping.folder ? "a report" : NULL;
}

DeblurStatus run_if_large(Work *work, const char **hindrance, DeblurError *error)
{
    Recorder *recorder = work->recorder;
    const char *output = work->job->output.items[0];
    *hindrance = hindrance_of_job(work);
    if (*hindrance)
        return DEBLUR_OK;
    TRY(work_take_given_blurs(work, error));
    *hindrance = hindrance_to_bands(work->shots->kernel, output, &recorder->options);
    if (*hindrance)
        return DEBLUR_OK;
    TRY(restore_in_bands(work->job->shots.items[0], work->shots->kernel, output, &recorder->options,
                         &work->result, error));
    if (!work->result) {
        *hindrance =
            "a file other than an upright PNG or TIFF of 8 or 16 bits, grey or RGB and not interlaced";
        return DEBLUR_OK;
    }
    tell_outcome(recorder, &work->job->shots, NULL, work->result, &work->was_doubted);
    return record_result(&recorder->record, work->result, work->images, 1, NULL, (DeblurRegion){0}, error);
}
