#include "blind/blind.h"

#include "blind/parametric.h"
#include "blind/shake.h"
#include "blur/kernel.h"
#include "blur/steepness.h"
#include "core/numeric.h"
#include "measure/noise.h"

enum { SMALLEST_WINDOW = 32 };

/* Evidence is how much better than no blur a kernel explains the spectrum, as a log posterior. */
static const double faint_evidence = 10, sure_evidence = 35, decisive_evidence = 100;

static const double steepest_natural_slope = 3;

typedef struct Candidate {
    DeblurKernel *kernel; /* NULL: no blur */
    SpectrumFit fit;
    double evidence;
} Candidate;

typedef struct Contest {
    const DeblurImage *image;
    DeblurRegion region;
    Search search;
    SpectrumFit unblurred;
    Candidate leader;
} Contest;

static int window_side(DeblurRegion region)
{
    const int room = min_int(region.width, region.height);
    return periodogram_side(region, room >= 2000 ? 512 : room >= 700 ? 256 : 128);
}

/* Takes over the candidate's kernel. */
static void enter(Contest *contest, Candidate candidate)
{
    const bool wins = candidate.evidence > contest->leader.evidence &&
                      !edges_contradict(contest->image, contest->region, candidate.kernel,
                                        fmax(spectrum_fit_sigma(&candidate.fit), contest->search.sigma));
    deblur_kernel_free(wins ? contest->leader.kernel : candidate.kernel);
    if (wins)
        contest->leader = candidate;
}

static DeblurStatus try_family(Contest *contest, DeblurFamily family, DeblurError *error)
{
    const Guess guess = best_of_family(&contest->search, family);
    Candidate candidate = {NULL, guess.fit, contest->unblurred.cost - guess.fit.cost};
    TRY(guess_kernel(&guess, &candidate.kernel, error));
    enter(contest, candidate);
    return DEBLUR_OK;
}

/* A shake kernel is found apart from the scene's own softness, so it may be judged together with that. */
static DeblurStatus fit_shake(Search *search, Candidate *candidate, DeblurError *error)
{
    DeblurKernel *softness, *both;
    TRY(deblur_kernel_gaussian(0, 0.55, &softness, error));
    const DeblurStatus status =
        deblur_kernel_compose((const DeblurKernel *[]){softness, candidate->kernel}, 2, &both, error);
    if (!status) {
        const SpectrumFit alone = search_fit_kernel(search, candidate->kernel),
                          softened = search_fit_kernel(search, both);
        candidate->fit = alone.cost < softened.cost ? alone : softened;
    }
    deblur_kernel_free(softness);
    deblur_kernel_free(both);
    return status;
}

static DeblurStatus try_shake(Contest *contest, const DeblurOptions *options, DeblurError *error)
{
    const double least_spread = 5, discount = 0.88; /* for its many free weights */
    Candidate candidate = {0};
    TRY(shake_estimate(contest->image, contest->region, contest->search.sigma, options, &candidate.kernel,
                       error));
    const DeblurStatus status = fit_shake(&contest->search, &candidate, error);
    if (!status && kernel_spread(candidate.kernel) >= least_spread)
        candidate.evidence = discount * (contest->unblurred.cost - candidate.fit.cost) - faint_evidence / 2;
    enter(contest, candidate);
    return status;
}

/* A disk or a motion whose zeros hold nothing but noise, in a scene that is not soft, leaves a free-form
 * kernel nothing to explain. */
static bool is_settled(const Candidate *leader)
{
    return leader->evidence > decisive_evidence && leader->kernel->family != DEBLUR_GAUSSIAN &&
           leader->fit.values[FIT_MISMATCH] < leader->fit.values[FIT_VARIANCE] - 1 &&
           leader->fit.values[FIT_SLOPE] < steepest_natural_slope;
}

static DeblurStatus hold_contest(Contest *contest, const DeblurOptions *options, DeblurError *error)
{
    const DeblurRegion region = contest->region;
    const bool any = options->family == DEBLUR_ANY_BLUR;
    TRY(periodogram_measure(&contest->search.periodogram, contest->image, region, window_side(region), true,
                            error));
    contest->unblurred = best_of_family(&contest->search, DEBLUR_NO_BLUR).fit;
    contest->leader = (Candidate){NULL, contest->unblurred, faint_evidence};
    for (DeblurFamily family = DEBLUR_GAUSSIAN; family <= DEBLUR_MOTION; family++)
        if (any || options->family == family)
            TRY(try_family(contest, family, error));
    if (options->family == DEBLUR_MOFFAT)
        TRY(try_family(contest, DEBLUR_MOFFAT, error));
    const bool wants_shake = any ? !is_settled(&contest->leader) : options->family == DEBLUR_SHAKE;
    if (wants_shake && min_int(region.width, region.height) >= SMALLEST_SHAKE_REGION)
        TRY(try_shake(contest, options, error));
    return contest->search.failed ? FAIL_MEMORY(error) : DEBLUR_OK;
}

/* To be called sharp, a picture needs detail above its noise, and a spectrum that does not fall too steeply.
 */
static double confidence_in_sharpness(const SpectrumFit *fit)
{
    double detail = 0;
    for (int sector = 0; sector < SECTORS; sector++)
        detail += exp(fit->values[sector]) / SECTORS;
    detail += exp(fit->values[FIT_MISMATCH]);
    const double softness = exp(6 * (fit->values[FIT_SLOPE] - steepest_natural_slope));
    return detail / (detail + 10 * square(spectrum_fit_sigma(fit))) / (1 + softness);
}

DeblurStatus blind_estimate(const Observation *shot, const DeblurOptions *options, DeblurEstimate *estimate,
                            DeblurError *error)
{
    const DeblurImage *image = shot->image;
    const DeblurRegion region = shot->inner;
    Contest contest = {image, region, .search.sigma = noise_upper_bound(image, region)};
    const bool can_tell = window_side(region) >= SMALLEST_WINDOW && contest.search.sigma > 0;
    const DeblurStatus status = can_tell ? hold_contest(&contest, options, error) : DEBLUR_OK;
    periodogram_free(&contest.search.periodogram);
    const Candidate *leader = &contest.leader;
    estimate->kernel = leader->kernel;
    TRY(status);
    if (leader->kernel)
        estimate->confidence = leader->evidence / (leader->evidence + sure_evidence);
    else if (can_tell)
        estimate->confidence = confidence_in_sharpness(&leader->fit);
    estimate->sure = estimate->confidence >= 0.5;
    estimate->noise =
        fmax(can_tell ? spectrum_fit_sigma(&leader->fit) : contest.search.sigma, shot->rounding);
    estimate->family = leader->kernel ? leader->kernel->family : DEBLUR_NO_BLUR;
    if (leader->kernel)
        return DEBLUR_OK;
    TRY(deblur_kernel_new(1, 1, (const double[]){1}, &estimate->kernel, error));
    return kernel_finish(&estimate->kernel, error, "no blur");
}
