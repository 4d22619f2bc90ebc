#include "estimate/verdict.h"

#include <stdlib.h>

#include "blur/kernel.h"
#include "core/memory.h"
#include "core/numeric.h"
#include "estimate/thresholds.h"

typedef struct OwnedEstimate {
    DeblurEstimate estimate;
    BlurEvidence evidence;
} OwnedEstimate;

DeblurEstimate *estimate_new(const DeblurEstimate *fields, bool is_confirmed)
{
    OwnedEstimate *own = allocate(1, sizeof *own);
    if (!own)
        return NULL;
    *own =
        (OwnedEstimate){*fields, {.won_its_trial = fields->confidence >= SURE, .is_confirmed = is_confirmed}};
    own->estimate.evidence = &own->evidence;
    return &own->estimate;
}

void deblur_estimate_free(DeblurEstimate *estimate)
{
    for (DeblurEstimate *next; estimate; estimate = next) {
        next = estimate->runner_up;
        deblur_kernel_free(estimate->kernel);
        free(estimate);
    }
}

/* Takes the kernel over, and puts the estimate before the others. */
static DeblurStatus prepend(const Analysis *analysis, Hypothesis *hypothesis, double confidence,
                            DeblurEstimate **list, DeblurError *error)
{
    DeblurKernel *kernel = hypothesis->kernel;
    const Light light = light_of(hypothesis->light);
    const DeblurEstimate fields = {.kernel = kernel,
                                   .family = kernel->family,
                                   .noise = analysis->noise,
                                   .confidence = confidence,
                                   .sure = confidence >= SURE,
                                   .linear = light.linear,
                                   .expected_gain = hypothesis->stage == UNTRIED ? NAN : hypothesis->gain,
                                   .stars = analysis->stars,
                                   .runner_up = *list,
                                   .shoulder = light.shoulder};
    DeblurEstimate *estimate = estimate_new(&fields, hypothesis->is_confirmed);
    if (!estimate)
        return FAIL_MEMORY(error);
    /* A shake that promises little is likely to be rough. */
    if (!estimate->sure)
        kernel->uncertainty = 1;
    else if (kernel->family == DEBLUR_SHAKE && kernel->uncertainty > 0)
        kernel->uncertainty = 1 - confidence;
    hypothesis->kernel = NULL;
    *list = estimate;
    return DEBLUR_OK;
}

/* A sharp part says nothing against a blur that spares it. A defocused background is meant to stay. */
static bool outweighs_sharpness(const DeblurEstimate *best, const Analysis *analysis)
{
    if (best->family == DEBLUR_DISK && analysis->usual.probability[CLASS_SHARP] >= SURE)
        return analysis->sharpness < SURE;
    const bool spares =
        best->kernel->subject || (psf_varies(best->kernel) && best->family == DEBLUR_GAUSSIAN);
    return analysis->sharpness < SURE ||
           best->expected_gain >= (spares ? SURE_GAIN : analysis->sharpness * GAIN_IF_SHARP);
}

/* A guess must promise a gain, and the shot must be able to tell it from others. */
static double confidence_in(const Analysis *analysis, const Hypothesis *hypothesis)
{
    if (analysis->stars)
        return hypothesis->confidence;
    return fmin(confidence_from(hypothesis->gain, SURE_GAIN),
                confidence_from(square(analysis->frequencies), square(SURE_FREQUENCIES)));
}

DeblurStatus give_verdict(const Analysis *analysis, Hypotheses *hypotheses, DeblurEstimate **list,
                          DeblurError *error)
{
    for (int k = hypotheses->count - 1; k >= 0; k--) {
        Hypothesis *own = &hypotheses->items[k];
        TRY(prepend(analysis, own, confidence_in(analysis, own), list, error));
    }
    if (*list && analysis->frequencies < SURE_FREQUENCIES && !analysis->stars)
        note(&analysis->plan->listener,
             "the scene is too regular or too plain to tell one blur from another");
    if (*list && outweighs_sharpness(*list, analysis))
        return DEBLUR_OK;
    hypotheses_free(hypotheses);
    *hypotheses = (Hypotheses){.items = {{.stage = TRIED}}, .count = 1};
    Hypothesis *none = hypotheses->items;
    TRY(deblur_kernel_new(1, 1, (const double[]){1}, &none->kernel, error));
    none->kernel->family = DEBLUR_NO_BLUR;
    TRY(kernel_finish(&none->kernel, error, "no blur"));
    return prepend(analysis, none, analysis->sharpness, list, error);
}
