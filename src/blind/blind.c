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

static DeblurStatus replace_by_softness(DeblurEstimate *estimate, double sigma, double confidence,
                                        DeblurError *error)
{
    deblur_kernel_free(estimate->kernel);
    estimate->confidence = confidence;
    estimate->linear = false;
    if (sigma > 0)
        return deblur_kernel_gaussian(0, round(100 * sigma) / 100, &estimate->kernel, error);
    TRY(deblur_kernel_new(1, 1, (const double[]){1}, &estimate->kernel, error));
    estimate->kernel->family = DEBLUR_NO_BLUR;
    return kernel_finish(&estimate->kernel, error, "no blur");
}

/* Without a sure kernel, the edges tell a sharp picture from a soft one, and both from a blur that was not
 * found. */
static DeblurStatus judge_by_edges(const Inquiry *inquiry, DeblurEstimate *estimate, DeblurError *error)
{
    const double narrowest_soft_edge = 0.9, widest_mild_edge = 2.2, largest_anisotropy = 1.5;
    const EdgeWidths edges = inquiry->edges;
    const DeblurFamily family = inquiry->options->family;
    if (edges.widest > 0 && edges.common <= widest_common_edge)
        return replace_by_softness(estimate, 0,
                                   fmax(spectral_confidence_in_sharpness(&inquiry->findings), 0.5), error);
    if (edges.narrowest > narrowest_soft_edge &&
        edges.widest < fmin(widest_mild_edge, largest_anisotropy * edges.narrowest) &&
        (family == DEBLUR_ANY_BLUR || family == DEBLUR_GAUSSIAN))
        return replace_by_softness(estimate, sqrt(square(edges.narrowest) - square(aimed_edge)), 0.5, error);
    return estimate->kernel ? DEBLUR_OK : replace_by_softness(estimate, 0, 0, error);
}

/* The spectrum counts the scene's own softness into a small Gaussian. Undoing that too would draw halos. */
static DeblurStatus spare_own_softness(DeblurEstimate *estimate, DeblurError *error)
{
    const double largest_mild_sigma = 1.6, own_softness = 0.45, sigma = estimate->kernel->size;
    if (estimate->kernel->family != DEBLUR_GAUSSIAN || estimate->kernel->grid || sigma > largest_mild_sigma ||
        estimate->kernel->width < 5 * sigma)
        return DEBLUR_OK;
    return replace_by_softness(estimate, sqrt(square(sigma) - square(own_softness)), estimate->confidence,
                               error);
}

/* Two blurs leave a part of the frame sharp, which no shake does, so they need no further search. */
static DeblurStatus find_partial_blur(Inquiry *inquiry, DeblurEstimate *estimate, DeblurError *error)
{
    const double uncertainty = 0.1; /* enough to have the result checked */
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

static DeblurStatus decide(Inquiry *inquiry, DeblurEstimate *estimate, DeblurError *error)
{
    const Observation *shot = inquiry->shot;
    const SpectralFindings *findings = &inquiry->findings;
    const DeblurOptions *options = inquiry->options;
    bool has_scene = inquiry->edges.widest > 0;
    if (findings->can_tell && !has_scene)
        TRY(find_scene(shot, &has_scene, error));
    if (!findings->can_tell || !has_scene)
        return replace_by_softness(estimate, 0, 0, error);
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
    return estimate->kernel && estimate->confidence >= 0.5 ? spare_own_softness(estimate, error)
                                                           : judge_by_edges(inquiry, estimate, error);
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

DeblurStatus blind_estimate(const Observation *shot, const DeblurOptions *options, DeblurEstimate *estimate,
                            DeblurError *error)
{
    Inquiry inquiry = {shot, options, .edges = measure_edge_widths(shot),
                       .progress = progress_start(options)};

    const SpectralFindings *findings = &inquiry.findings;
    DeblurStatus status = spectral_find(&inquiry.findings, shot, options->family, error);
    if (!status)
        status = decide(&inquiry, estimate, error);
    if (!status) {
        const SpectrumFit *fit = findings->count ? &findings->fits->fit : &findings->unblurred;
        estimate->noise =
            fmax(findings->can_tell ? spectrum_fit_sigma(fit) : shot->noise.sigma, shot->rounding);
        estimate->family = estimate->kernel->family;
        estimate->sure = estimate->confidence >= 0.5;
        if (!estimate->sure)
            estimate->kernel->uncertainty = 1;
        else if (estimate->family != DEBLUR_NO_BLUR && !estimate->kernel->grid && !estimate->kernel->subject)
            status = finish(&inquiry, estimate, error);
    }
    if (inquiry.candidates)
        candidates_free(inquiry.candidates);
    free(inquiry.candidates);
    spectral_free(&inquiry.findings);
    deblur_kernel_free(inquiry.corners.kernel);
    return status;
}
