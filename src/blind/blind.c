#include "blind/blind.h"

#include <stdlib.h>

#include "blind/judged.h"
#include "blind/linear_light.h"
#include "blind/shake.h"
#include "blind/subject.h"
#include "blind/two_tone.h"
#include "blur/kernel.h"
#include "core/numeric.h"
#include "image/resample.h"

static const double sure_evidence = 35;

/* In pixels: the common edges of a sharp photograph, at most, and what a mild correction aims at. */
static const double widest_common_edge = 1.05, aimed_edge = 0.7;

static DeblurStatus take_family(const SpectralFindings *findings, DeblurEstimate *estimate,
                                DeblurError *error)
{
    const FamilyFit *best = findings->fits;
    estimate->confidence = confidence_from(best->evidence, sure_evidence);
    return kernel_copy(best->kernel, &estimate->kernel, error);
}

static DeblurStatus make_softness(double sigma, DeblurKernel **kernel, DeblurError *error)
{
    deblur_kernel_free(*kernel);
    return deblur_kernel_gaussian(0, round(100 * sigma) / 100, kernel, error);
}

/* The spectrum counts the scene's own softness into a small Gaussian. Undoing that too would draw halos. */
static DeblurStatus spare_own_softness(DeblurKernel **kernel, DeblurError *error)
{
    const double largest_mild_sigma = 1.6, own_softness = 0.45, sigma = (*kernel)->size;
    if ((*kernel)->family != DEBLUR_GAUSSIAN || (*kernel)->grid || sigma > largest_mild_sigma ||
        (*kernel)->width < 5 * sigma)
        return DEBLUR_OK;
    return make_softness(sqrt(square(sigma) - square(own_softness)), kernel, error);
}

/* A Gaussian that would narrow the sharpest edges, if those are a little soft all round. */
static DeblurStatus propose_softness(const Inquiry *inquiry, Proposals *proposals, DeblurError *error)
{
    const double narrowest_soft_edge = 0.9, widest_mild_edge = 2.2, largest_anisotropy = 1.5;
    const EdgeWidths edges = inquiry->edges;
    const DeblurFamily family = inquiry->options->family;
    if (edges.narrowest <= narrowest_soft_edge ||
        edges.widest >= fmin(widest_mild_edge, largest_anisotropy * edges.narrowest) ||
        (family != DEBLUR_ANY_BLUR && family != DEBLUR_GAUSSIAN))
        return DEBLUR_OK;
    Proposal mild = {0};
    TRY(make_softness(sqrt(square(edges.narrowest) - square(aimed_edge)), &mild.kernel, error));
    proposals_add(proposals, mild);
    return DEBLUR_OK;
}

static DeblurStatus propose_family(const FamilyFit *fit, Proposals *proposals, DeblurError *error)
{
    Proposal family = {0};
    TRY(kernel_copy(fit->kernel, &family.kernel, error));
    TRY(spare_own_softness(&family.kernel, error));
    proposals_add(proposals, family);
    return DEBLUR_OK;
}

/* Two blurs leave a part of the frame sharp, which no shake does, so they need no further search. */
static DeblurStatus find_partial_blur(Inquiry *inquiry, DeblurEstimate *estimate, DeblurError *error)
{
    const double uncertainty = 0.1;
    const DeblurFamily family = inquiry->options->family;
    if (family == DEBLUR_ANY_BLUR || family == DEBLUR_GAUSSIAN)
        TRY(find_soft_corners(inquiry->shot, &inquiry->corners, error));
    if (!inquiry->corners.kernel && (family == DEBLUR_ANY_BLUR || family == DEBLUR_MOTION))
        TRY(find_subject(inquiry->shot, &estimate->kernel, &estimate->confidence, error));
    if (inquiry->corners.sharp_middle) {
        estimate->kernel = inquiry->corners.kernel;
        estimate->confidence = inquiry->corners.confidence;
        inquiry->corners.kernel = NULL;
    }
    if (estimate->kernel)
        estimate->kernel->uncertainty = uncertainty;
    return DEBLUR_OK;
}

/* Whether squares of a few pixels differ by more than the noise explains. */
static DeblurStatus find_scene(const Observation *shot, bool *found, DeblurError *error)
{
    const double side = 6, over_noise = 3;
    DeblurImage *small;
    TRY(image_shrink_to_grey(shot->image, side, &small, error));
    double energy = 0;
    for (size_t k = 1; k < image_pixels(small); k++)
        energy += square(small->samples[k] - small->samples[k - 1]) / 2;
    *found = energy / (double)image_pixels(small) > over_noise * square(shot->noise.sigma / side);
    deblur_image_free(small);
    return DEBLUR_OK;
}

/* Leaves the estimate without a kernel if there is none. Its confidence is the search's own. */
static DeblurStatus find_favourite(Inquiry *inquiry, DeblurEstimate *estimate, DeblurError *error)
{
    const Observation *shot = inquiry->shot;
    const SpectralFindings *findings = &inquiry->findings;
    const DeblurOptions *options = inquiry->options;
    if (!options->uniform)
        TRY(find_partial_blur(inquiry, estimate, error));
    if (estimate->kernel)
        return DEBLUR_OK;
    double radius = 0;
    if (findings->count && (options->family == DEBLUR_ANY_BLUR || options->family == DEBLUR_DISK))
        TRY(two_tone_radius(shot, findings->fits->kernel, &radius, error));
    if (radius > 0) {
        estimate->confidence = fmax(confidence_from(findings->fits->evidence, sure_evidence), 0.5);
        return deblur_kernel_disk(radius, &estimate->kernel, error);
    }
    const bool wants_shake = options->family == DEBLUR_ANY_BLUR
                                 ? !spectral_is_settled(findings, shot->image->metadata->quantisation.known)
                                 : options->family == DEBLUR_SHAKE;
    if (wants_shake && min_int(shot->inner.width, shot->inner.height) >= SMALLEST_SHAKE_REGION)
        TRY(take_judged(inquiry, estimate, error));
    else if (findings->count)
        TRY(take_family(findings, estimate, error));
    return estimate->kernel ? spare_own_softness(&estimate->kernel, error) : DEBLUR_OK;
}

/* For one sure blur of the whole frame. A polish fits the kernel to the samples as they are, so the light is
 * chosen first. The learned prior does not know scenes in linear light. */
static DeblurStatus finish(Inquiry *inquiry, DeblurEstimate *estimate, DeblurError *error)
{
    if (inquiry->options->linear || estimate->linear)
        return DEBLUR_OK;
    TRY(fits_linear_light(inquiry->shot, estimate->kernel, &estimate->linear, error));
    return estimate->linear ? DEBLUR_OK : polish_judged(inquiry, estimate, error);
}

static DeblurStatus propose(Inquiry *inquiry, DeblurEstimate *favourite, Proposals *proposals,
                            DeblurError *error)
{
    const SpectralFindings *findings = &inquiry->findings;
    bool has_scene = inquiry->edges.widest > 0;
    if (findings->can_tell && !has_scene)
        TRY(find_scene(inquiry->shot, &has_scene, error));
    if (!findings->can_tell || !has_scene)
        return DEBLUR_OK;
    TRY(find_favourite(inquiry, favourite, error));
    const bool is_convincing = favourite->kernel && favourite->confidence >= 0.5;
    if (inquiry->edges.widest > 0 && inquiry->edges.common <= widest_common_edge)
        proposals->sharpness = fmax(spectral_confidence_in_sharpness(findings), 0.5);
    if (proposals->sharpness > 0 && !is_convincing)
        return DEBLUR_OK;
    if (is_convincing && !favourite->kernel->grid && !favourite->kernel->subject)
        TRY(finish(inquiry, favourite, error));
    if (favourite->kernel)
        proposals_add(proposals, (Proposal){favourite->kernel, favourite->linear});
    favourite->kernel = NULL;
    for (int k = 0; k < findings->count; k++) /* a lens is the likeliest cause of any round blur */
        if (k == 0 || findings->fits[k].kernel->family == DEBLUR_DISK)
            TRY(propose_family(&findings->fits[k], proposals, error));
    TRY(propose_rivals(inquiry, proposals, error));
    return propose_softness(inquiry, proposals, error);
}

DeblurStatus blind_propose(const Observation *shot, const DeblurOptions *options, Proposals *proposals,
                           DeblurError *error)
{
    Inquiry inquiry = {shot, options, .edges = measure_edge_widths(shot),
                       .progress = progress_start(options)};
    const SpectralFindings *findings = &inquiry.findings;
    DeblurEstimate favourite = {0};
    *proposals = (Proposals){0};
    DeblurStatus status = spectral_find(&inquiry.findings, shot, options->family, error);
    if (!status)
        status = propose(&inquiry, &favourite, proposals, error);
    const SpectrumFit *fit = findings->count ? &findings->fits->fit : &findings->unblurred;
    proposals->noise = fmax(findings->can_tell ? spectrum_fit_sigma(fit) : shot->noise.sigma, shot->rounding);
    if (inquiry.candidates)
        candidates_free(inquiry.candidates);
    free(inquiry.candidates);
    spectral_free(&inquiry.findings);
    deblur_kernel_free(inquiry.corners.kernel);
    deblur_kernel_free(favourite.kernel);
    return status;
}
