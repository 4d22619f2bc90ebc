#include "blind/spectral.h"

#include "blind/parametric.h"
#include "blur/steepness.h"
#include "core/numeric.h"

enum { SMALLEST_WINDOW = 32 };

static const double faint_evidence = 10, decisive_evidence = 100, steepest_natural_slope = 3;

static int window_side(DeblurRegion region)
{
    const int room = min_int(region.width, region.height);
    return periodogram_side(region, room >= 2000 ? 512 : room >= 700 ? 256 : 128);
}

static DeblurStatus enter(SpectralFindings *findings, Search *search, const Observation *shot, Guess guess,
                          DeblurError *error)
{
    FamilyFit found = {NULL, guess.fit, findings->unblurred.cost - guess.fit.cost};
    TRY(guess_kernel(&guess, &found.kernel, error));

    if (!(found.evidence > faint_evidence) ||
        edges_contradict(shot->image, shot->inner, found.kernel,
                         fmax(spectrum_fit_sigma(&found.fit), search->sigma))) {
        deblur_kernel_free(found.kernel);
        return DEBLUR_OK;
    }
    int place = findings->count++;
    for (; place > 0 && findings->fits[place - 1].evidence < found.evidence; place--)
        findings->fits[place] = findings->fits[place - 1];
    findings->fits[place] = found;
    return DEBLUR_OK;
}

static DeblurStatus try_families(SpectralFindings *findings, Search *search, const Observation *shot,
                                 DeblurFamily wanted, DeblurError *error)
{
    TRY(periodogram_measure(&search->periodogram, shot->image, shot->inner, window_side(shot->inner), true,
                            error));
    TRY(find_echo(&search->periodogram, &findings->echo, error));
    findings->unblurred = best_of_family(search, DEBLUR_NO_BLUR).fit;
    for (DeblurFamily family = DEBLUR_GAUSSIAN; family <= DEBLUR_MOTION; family++)
        if (wanted == DEBLUR_ANY_BLUR || wanted == family)
            TRY(enter(findings, search, shot, best_of_family(search, family), error));
    if (wanted == DEBLUR_MOFFAT)
        TRY(enter(findings, search, shot, best_of_family(search, DEBLUR_MOFFAT), error));
    return search->failed ? FAIL_MEMORY(error) : DEBLUR_OK;
}

bool spectral_can_tell(const Observation *shot)
{
    return window_side(shot->inner) >= SMALLEST_WINDOW && shot->noise.sigma > 0;
}

DeblurStatus spectral_find(SpectralFindings *findings, const Observation *shot, DeblurFamily family,
                           DeblurError *error)
{
    Search search = {.sigma = shot->noise.sigma};
    *findings = (SpectralFindings){0};
    const DeblurStatus status = try_families(findings, &search, shot, family, error);
    periodogram_free(&search.periodogram);
    return status;
}

void spectral_free(SpectralFindings *findings)
{
    for (int k = 0; k < findings->count; k++)
        deblur_kernel_free(findings->fits[k].kernel);
}

static bool is_decisive(const SpectralFindings *findings)
{
    return findings->count && findings->fits->evidence > decisive_evidence;
}

bool spectral_has_rings(const SpectralFindings *findings)
{
    const double clear_lead = 25;
    const FamilyFit *best = findings->fits;
    return is_decisive(findings) && best->kernel->family == DEBLUR_DISK &&
           (findings->count == 1 || best->evidence > best[1].evidence + clear_lead);
}

bool spectral_has_empty_zeros(const SpectralFindings *findings, const DeblurImage *shot)
{
    const FamilyFit *best = findings->fits;
    /* A lossy file's zeros are empty for any blur. */
    return !shot->metadata->quantisation.known && is_decisive(findings) &&
           best->kernel->family != DEBLUR_GAUSSIAN &&
           best->fit.values[FIT_MISMATCH] < best->fit.values[FIT_VARIANCE] - 1 &&
           best->fit.values[FIT_SLOPE] < steepest_natural_slope;
}
