/* deblur_estimate: the search proposes, and the results decide. */
#include "pipeline/estimate.h"

#include <stdlib.h>

#include "blind/blind.h"
#include "blur/kernel.h"
#include "core/memory.h"
#include "core/options.h"
#include "core/progress.h"
#include "measure/noise.h"
#include "pipeline/check.h"
#include "pipeline/depth.h"
#include "pipeline/observe.h"

/* Every star is a picture of the kernel. */
static DeblurStatus read_from_stars(const ObservedScene *observed, Proposals *proposals, DeblurError *error)
{
    Proposal profile = {0};
    TRY(kernel_of_stars(&observed->field, observed->scene.shots->image, -1, &profile.kernel, error));
    profile.kernel->uncertainty = 0.01;
    proposals_add(proposals, profile);
    proposals->stars = observed->field.count;
    proposals->noise = observed->field.peaks.noise;
    return DEBLUR_OK;
}

static DeblurStatus search(const ObservedScene *observed, DeblurRegion crop, const DeblurOptions *options,
                           Proposals *proposals, DeblurError *error)
{
    Observation shot = observed->scene.shots[0];
    shot.inner = region_intersect(shot.inner, crop);
    if (!shot.inner.width || !shot.inner.height) {
        note(options,
             "the crop lies outside the part that shows the blur best, so the blur is sought in that part");
        shot.inner = observed->scene.shots[0].inner;
    }
    shot.noise.sigma = noise_upper_bound(shot.image, shot.inner);
    const bool uses_stars = observed->field.count > 0 && (options->family == DEBLUR_ANY_BLUR || options->family == DEBLUR_MOFFAT);
    TRY(uses_stars ? read_from_stars(observed, proposals, error) : blind_propose(&shot, options, proposals, error));
    proposals->noise *= 255 / tone_gain(&observed->scene.tone, observed->surveys->image);
    return DEBLUR_OK;
}

DeblurStatus propose_blurs(const DeblurImage *shot, const DeblurOptions *options, Proposals *proposals,
                           DeblurError *error)
{
    DeblurRegion crop;
    *proposals = (Proposals){0};
    TRY(image_check_part(shot, "crop", options->crop, &crop, error));
    ObservedScene observed;
    DeblurStatus status = observe_samples(&observed, &(DeblurShot){shot, NULL}, 1, options, error);
    if (!status)
        status = search(&observed, crop, options, proposals, error);
    observed_free(&observed);
    return status;
}

static DeblurStatus take_no_blur(double confidence, DeblurEstimate *estimate, DeblurError *error)
{
    TRY(deblur_kernel_new(1, 1, (const double[]){1}, &estimate->kernel, error));
    estimate->kernel->family = DEBLUR_NO_BLUR;
    estimate->confidence = confidence;
    return kernel_finish(&estimate->kernel, error, "no blur");
}

static void take_proposal(Proposal *proposal, double gain, DeblurEstimate *estimate)
{
    estimate->kernel = proposal->kernel;
    estimate->linear = proposal->linear;
    estimate->expected_gain = gain;
    estimate->confidence = confidence_in_gain(gain);
    proposal->kernel = NULL;
}

static DeblurStatus estimate_blur(const DeblurImage *shot, const DeblurOptions *options, Proposals *proposals,
                                  DeblurEstimate *estimate, DeblurError *error)
{
    Stage searching = {options, 0, 0.8}, trying = {options, searching.end, 0.9}, refining = {options, trying.end, 1};
    const DeblurOptions for_searching = stage_options(&searching), for_trying = stage_options(&trying), for_refining = stage_options(&refining);
    double gains[MOST_PROPOSALS] = {0};
    TRY(propose_blurs(shot, &for_searching, proposals, error));
    if (!proposals->stars)
        TRY(try_proposals(shot, proposals, &for_trying, gains, error));
    const int best = choose_proposal(proposals, gains);
    const DeblurKernel *kernel = proposals->items[best].kernel;
    if (kernel && kernel->family == DEBLUR_DISK && !options->uniform && proposals->sharpness == 0)
        TRY(follow_depth(shot, &proposals->items[best], &for_refining, &gains[best], error));
    if (proposals->count && confidence_in_gain(gains[best]) >= proposals->sharpness)
        take_proposal(&proposals->items[best], gains[best], estimate);
    else
        TRY(take_no_blur(proposals->sharpness, estimate, error));
    if (proposals->stars)
        estimate->confidence = proposals->stars / (proposals->stars + 1.0);
    estimate->stars = proposals->stars;
    estimate->noise = proposals->noise;
    estimate->family = estimate->kernel->family;
    estimate->sure = estimate->confidence >= 0.5;
    if (!estimate->sure)
        estimate->kernel->uncertainty = 1;
    return DEBLUR_OK;
}

DeblurStatus deblur_estimate(const DeblurImage *shot, const DeblurOptions *options, DeblurEstimate **estimate,
                             DeblurError *error)
{
    *estimate = NULL;
    DeblurOptions own = *options_or_defaults(options);
    own.linear |= is_raw(shot);
    own.uniform |= own.crop.width || own.region.width || own.mask; /* a part that the user chose has one blur */
    options = &own;
    TRY(check_options(options, false, error));
    DeblurEstimate *found = allocate(1, sizeof *found);
    if (!found)
        return FAIL_MEMORY(error);
    Proposals proposals;
    const DeblurStatus status = estimate_blur(shot, options, &proposals, found, error);
    proposals_free(&proposals);
    if (status)
        deblur_estimate_free(found);
    else
        *estimate = found;
    return status;
}

void deblur_estimate_free(DeblurEstimate *estimate)
{
    if (estimate)
        deblur_kernel_free(estimate->kernel);
    free(estimate);
}
