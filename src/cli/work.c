#include "cli/work.h"

#include "cli/finding.h"
#include "cli/summary.h"

DeblurStatus work_take_given_blurs(Work *work, DeblurError *error)
{
    if (work->shots->kernel)
        return DEBLUR_OK;
    const Blurs *own = work->job->blurs, *blurs = own ? &work->blurs : &work->recorder->arguments->blurs;
    for (int k = 0; own && k < own->values.count; k++)
        TRY(blurs_add(&work->blurs, own->families[k], NULL, own->values.items[k], error));
    TRY(blurs_build(&work->blurs, &work->recorder->options, error));
    const int count = blurs->values.count;
    TRY(check_pairing(count, work->count, error));
    for (int i = 0; i < count; i++) {
        work->shots[i].kernel = blurs->kernels[i];
        TRY(record_blur(&work->recorder->record, blurs->kernels[i], error));
    }
    if (count == work->count)
        return DEBLUR_OK;
    TRY(deblur_kernel_compose(blurs_kernels(blurs), count, &work->composed, error));
    work->shots[0].kernel = work->composed;
    return DEBLUR_OK;
}

static DeblurStatus find_blurs(Work *work, DeblurError *error)
{
    const double search_share = 0.7; /* of the progress bar */
    Recorder *recorder = work->recorder;
    DeblurOptions options = recorder->options;
    options.family = work->job->family;
    look_only_at(recorder->arguments->flags.estimate_from, &options);
    const double share = recorder->share;
    recorder->share = share * search_share;
    recorder->stage = "finding the blur";
    TRY(deblur_estimate_shots((const DeblurImage *const *)work->images, work->count, &options,
                              work->estimates, error));
    for (int i = 0; i < work->count; i++) {
        work->used[i] = &work->chosen[i];
        TRY(choose_guess(recorder->arguments, work->estimates[i], &work->chosen[i], error));
        tell_estimate(recorder, work->job->shots.items[i], work->used[i]);
        TRY(record_blur(&recorder->record, work->used[i]->kernel, error));
        if (work->page == 0)
            TRY(save_finding(recorder->arguments, work->images[i], work->used[i]->kernel, error));
    }
    recorder->stage = "restoring";
    recorder->start += recorder->share;
    recorder->share = share - recorder->share;
    return DEBLUR_OK;
}

DeblurStatus work_restore(Work *work, DeblurError *error)
{
    const DeblurOptions *options = &work->recorder->options;
    if (work->job->automatic) {
        TRY(find_blurs(work, error));
        TRY(deblur_restore_estimated((const DeblurImage *const *)work->images, work->used, work->count,
                                     options, &work->result, error));
    } else {
        TRY(work_take_given_blurs(work, error));
        TRY(deblur_restore(work->shots, work->count, options, &work->result, error));
    }
    tell_outcome(work->recorder, &work->job->shots, work->used[0], work->result, &work->was_doubted);
    return DEBLUR_OK;
}

void work_free(Work *work)
{
    for (int i = 0; i < work->count; i++) {
        deblur_image_free(work->images[i]);
        deblur_estimate_free(work->estimates[i]);
    }
    deblur_image_free(work->reference);
    blurs_free(&work->blurs);
    deblur_kernel_free(work->composed);
    deblur_result_free(work->result);
    buffer_free(&work->first_file);
}
