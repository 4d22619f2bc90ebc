#include "blind/blind.h"

#include <stdlib.h>

#include "blind/corners.h"
#include "blind/kernel_shape.h"
#include "blind/shake.h"
#include "blind/subject.h"
#include "blind/turning.h"
#include "blind/two_tone.h"
#include "blur/grid.h"
#include "blur/kernel.h"
#include "blur/steepness.h"
#include "core/memory.h"
#include "core/numeric.h"
#include "image/resample.h"
#include "measure/edge_width.h"

/* Each gives a confidence of one half. The sharper the edges, the surer the judge must be. */
static const double sure_evidence = 35, sure_gain = 0.5, sure_gain_if_soft = 0.3, sure_gain_if_sharp = 2.6;

/* In pixels: the edges of a sharp photograph, at most, and what a mild correction aims at. */
static const double widest_sharp_edge = 0.7, widest_common_edge = 1.05, aimed_edge = 0.7;

typedef struct Inquiry {
    const Observation *shot;
    const DeblurOptions *options;
    SpectralFindings findings;
    EdgeWidths edges;
    SoftCorners corners;
    Progress progress;
} Inquiry;

static bool has_sharp_edges(const Inquiry *inquiry)
{
    return inquiry->edges.widest > 0 && inquiry->edges.widest <= widest_sharp_edge;
}

static double confidence_from(double merit, double sure_merit)
{
    return merit > 0 ? merit / (merit + sure_merit) : 0;
}

static double gain_needed(EdgeWidths edges)
{
    const double razor_edge = 0.75, blurred_edge = 1.25,
                 width = edges.widest > 0 ? (edges.widest + edges.common) / 2 : blurred_edge;
    return sure_gain_if_soft + (sure_gain_if_sharp - sure_gain_if_soft) *
                                   clamp((blurred_edge - width) / (blurred_edge - razor_edge), 0, 1);
}

DeblurStatus blind_gather(Candidates *candidates, const Observation *shot, const SpectralFindings *findings,
                          Progress *progress, DeblurError *error)
{
    TRY(candidates_init(candidates, shot, error));
    if (findings->count) {
        const FamilyFit *fit = findings->fits;
        DeblurKernel *copy;
        TRY(kernel_copy(fit->kernel, &copy, error));
        TRY(candidates_add(candidates, copy, fit->evidence, error));
    }
    if (findings->echo_x != 0 || findings->echo_y != 0)
        TRY(shake_add_echo(candidates, findings->echo_x, findings->echo_y, error));
    return shake_search(candidates, progress, error);
}

static DeblurStatus take_family(const SpectralFindings *findings, DeblurEstimate *estimate,
                                DeblurError *error)
{
    const FamilyFit *best = findings->fits;
    estimate->confidence = confidence_from(best->evidence, sure_evidence);
    return kernel_copy(best->kernel, &estimate->kernel, error);
}

/* The judge can be fooled by a vast kernel on a sharp picture, which the edges rule out. */
static bool is_possible(const Inquiry *inquiry, const Candidate *candidate)
{
    const Observation *shot = inquiry->shot;
    return !has_sharp_edges(inquiry) ||
           !edges_contradict(shot->image, shot->inner, candidate->kernel, shot->noise.sigma);
}

/* The mean likeness to the leading candidates, in which the better count more. */
static double consensus(const Candidate *candidate, const Candidate *const *leaders, int count)
{
    const double softness = 2; /* in dB */
    double sum = 0, weights = 0;
    for (int k = 0; k < count; k++) {
        const double weight = exp((leaders[k]->verdict.gain - leaders[0]->verdict.gain) / softness);
        sum += weight * kernel_likeness(candidate->kernel, leaders[k]->kernel);
        weights += weight;
    }
    return sum / weights;
}

/* The judge cannot tell near equals apart. Among them, a kernel that other starts agree with is safer, a
 * family's few numbers are easier to reuse, and variational Bayes has the truer fine detail. NULL if none is
 * possible. */
static const Candidate *choose(const Inquiry *inquiry, const Candidates *candidates)
{
    enum { LEADERS = 10 };
    const double for_consensus = 6, for_family = 0.7, for_bayes = 0.5, well_found = 3; /* in dB */
    const Candidate *leaders[LEADERS], *best = NULL;
    int count = 0;
    for (int k = 0; k < candidates->count && count < LEADERS; k++)
        if (is_possible(inquiry, &candidates->items[k]))
            leaders[count++] = &candidates->items[k];
    double highest = -INFINITY;
    for (int k = 0; k < count; k++) {
        const Candidate *candidate = leaders[k];
        const bool is_bayes = candidate->track.method == SPARSE_EDGES && candidate->track.level == 0 &&
                              candidate->verdict.gain > well_found;
        const double merit = candidate->verdict.gain + for_consensus * consensus(candidate, leaders, count) +
                             (candidate->kernel->family != DEBLUR_SHAKE ? for_family
                              : is_bayes                                ? for_bayes
                                                                        : 0);
        best = merit > highest ? candidate : best;
        highest = fmax(highest, merit);
    }
    return best;
}

static void take_verdict(const Inquiry *inquiry, double gain, DeblurEstimate *estimate)
{
    estimate->confidence =
        confidence_from(gain, estimate->kernel->grid ? sure_gain : gain_needed(inquiry->edges));
    if (estimate->kernel->family == DEBLUR_SHAKE || estimate->kernel->grid)
        estimate->kernel->uncertainty = 1 - confidence_from(gain, sure_gain);
}

/* Takes *rival for the estimate if `witness` gains more than *gain + margin. The main kernel of a shake
 * stays. */
static DeblurStatus challenge(const Inquiry *inquiry, const Judge *judge, const DeblurKernel *witness,
                              DeblurKernel **rival, double margin, double *gain, DeblurEstimate *estimate,
                              DeblurError *error)
{
    Verdict verdict;
    if (!*rival)
        return DEBLUR_OK;
    TRY(judge_kernel(judge, witness, 0, &verdict, error));
    if (verdict.gain < fmax(*gain + margin, sure_gain))
        return DEBLUR_OK;
    if ((*rival)->family == DEBLUR_SHAKE && estimate->kernel->family == DEBLUR_SHAKE &&
        estimate->confidence >= 0.5)
        TRY(grid_set_main(rival, estimate->kernel, error));
    deblur_kernel_free(estimate->kernel);
    estimate->kernel = *rival;
    *rival = NULL;
    *gain = verdict.gain;
    take_verdict(inquiry, *gain, estimate);
    return DEBLUR_OK;
}

static DeblurStatus take_best(Inquiry *inquiry, Candidates *candidates, DeblurEstimate *estimate,
                              DeblurError *error)
{
    const double convincing = 4.5, turning_margin = 0.4; /* its many weights flatter it */
    TRY(blind_gather(candidates, inquiry->shot, &inquiry->findings, &inquiry->progress, error));
    const Candidate *best = choose(inquiry, candidates);
    if (!best)
        return DEBLUR_OK;
    double gain = candidates->items->verdict.gain;
    TRY(best->track.kernel ? track_kernel(&best->track, true, &estimate->kernel, error)
                           : kernel_copy(best->kernel, &estimate->kernel, error));
    take_verdict(inquiry, best->verdict.gain, estimate);
    if (inquiry->options->uniform ||
        min_int(inquiry->shot->inner.width, inquiry->shot->inner.height) < SMALLEST_TURNING_FRAME)
        return DEBLUR_OK;
    TRY(challenge(inquiry, &candidates->judge, inquiry->corners.kernel, &inquiry->corners.kernel, 0, &gain,
                  estimate, error));
    DeblurStatus status = DEBLUR_OK;
    bool turned = inquiry->edges.common == 0 || inquiry->edges.common > widest_sharp_edge + 0.1;
    for (int attempt = 0; !status && turned && gain < convincing && attempt < TURNING_ATTEMPTS; attempt++) {
        TurningGrids grids;
        status = find_turning(&candidates->pyramid, best->kernel, attempt, &inquiry->progress, &grids, error);
        turned = grids.corrected != NULL;
        if (!status)
            status = challenge(inquiry, &candidates->judge, grids.by_edges, &grids.corrected,
                               estimate->kernel->grid ? 0 : turning_margin, &gain, estimate, error);
        deblur_kernel_free(grids.by_edges);
        deblur_kernel_free(grids.corrected);
    }
    return status;
}

static DeblurStatus take_judged(Inquiry *inquiry, DeblurEstimate *estimate, DeblurError *error)
{
    Candidates *candidates = allocate(1, sizeof *candidates);
    if (!candidates)
        return FAIL_MEMORY(error);
    const DeblurStatus status = take_best(inquiry, candidates, estimate, error);
    candidates_free(candidates);
    free(candidates);
    return status;
}

static DeblurStatus replace_by_softness(DeblurEstimate *estimate, double sigma, double confidence,
                                        DeblurError *error)
{
    deblur_kernel_free(estimate->kernel);
    estimate->confidence = confidence;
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
    }
    spectral_free(&inquiry.findings);
    deblur_kernel_free(inquiry.corners.kernel);
    return status;
}
