#include "estimate/analysis.h"

#include <stdlib.h>

#include "blind/track.h"
#include "core/numeric.h"
#include "estimate/thresholds.h"
#include "format/profile.h"
#include "image/resample.h"
#include "measure/edge_width.h"
#include "measure/frequencies.h"
#include "measure/grey.h"
#include "measure/noise.h"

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

/* The map takes the thin core of a shake for sharp, and the edges miss a small subject. */
static double sharpness_of(LocalBlur usual, double edge_width)
{
    if (edge_width > 0 && edge_width <= COMMON_SHARP_EDGE)
        return fmax(usual.probability[CLASS_SHARP], SURE);
    return usual.probability[CLASS_ROUND] > usual.probability[CLASS_STREAKED] ? usual.probability[CLASS_SHARP]
                                                                              : 0;
}

/* 8 bits, and a curve like sRGB's. */
static bool has_usual_curve(const DeblurImage *image)
{
    Curve curve;
    return image->depth == 8 && !image_curve(image, &curve, NULL) && (curve.gamma == 0 || curve.gamma > 1.7F);
}

static DeblurStatus look_for_grain(Analysis *analysis, DeblurError *error)
{
    FlatBlocks flat;
    TRY(measure_flat_blocks(&analysis->shot, &analysis->observed.scene.tone, &flat, error));
    analysis->is_grainy = has_coarse_grain(&flat);
    analysis->noise = analysis->shot.noise.sigma;
    return DEBLUR_OK;
}

static DeblurStatus measure_detail(Analysis *analysis, DeblurError *error)
{
    const Observation *shot = &analysis->shot;
    const SpectralFindings *spectrum = &analysis->spectrum;
    analysis->noise = fmax(shot->noise.sigma, shot->rounding);
    if (!spectral_can_tell(shot))
        return DEBLUR_OK;
    TRY(blur_map_measure(&analysis->map, shot->image, shot->inner, error));
    analysis->usual = blur_map_mean(&analysis->map, all_cells(&analysis->map));
    /* Gaussians and disks take the longest, so a hurried search trusts the map. */
    const bool may_be_round = analysis->usual.probability[CLASS_ROUND] >= LEAST_PROBABILITY;
    const bool seeks_only_motion = analysis->plan->start || (analysis->plan->family == DEBLUR_ANY_BLUR &&
                                                             analysis->plan->is_hurried && !may_be_round);
    TRY(spectral_find(&analysis->spectrum, shot, seeks_only_motion ? DEBLUR_MOTION : analysis->plan->family,
                      error));
    analysis->noise = fmax(spectrum_fit_sigma(spectrum->count ? &spectrum->fits->fit : &spectrum->unblurred),
                           shot->rounding);
    TRY(focus_measure(&analysis->focus, shot, &analysis->map, may_be_round, error));
    TRY(count_frequencies(shot, &analysis->frequencies, error));
    const double edge_width = measure_edge_width(shot);
    analysis->sharpness = sharpness_of(analysis->usual, edge_width);
    analysis->has_scene = edge_width > 0;
    return analysis->has_scene ? DEBLUR_OK : find_scene(shot, &analysis->has_scene, error);
}

DeblurStatus analyse(Analysis *analysis, const DeblurImage *image, const SearchPlan *plan, DeblurError *error)
{
    DeblurRegion crop;
    *analysis = (Analysis){image, plan};
    const ObservedScene *observed = &analysis->observed;
    TRY(image_check_part(image, "crop", plan->crop, &crop, error));
    TRY(observe_samples(&analysis->observed, &(DeblurShot){image, NULL}, 1, &plan->observing, error));
    Observation *shot = &analysis->shot;
    *shot = observed->scene.shots[0];
    crop = region_intersect(shot->inner, crop);
    if (crop.width && crop.height)
        shot->inner = crop;
    else
        note(&plan->listener,
             "the crop lies outside the part that shows the blur best, so the blur is sought in that part");
    shot->noise.sigma = noise_upper_bound(shot->image, shot->inner);
    analysis->trial_channel = most_detailed_channel(shot->image, shot->inner);
    analysis->stars = allows_family(plan, DEBLUR_MOFFAT) ? observed->field.count : 0;
    analysis->has_scene = analysis->stars > 0;
    analysis->noise = observed->field.peaks.noise;
    if (!analysis->stars && plan->may_shrink)
        TRY(look_for_grain(analysis, error));
    if (!analysis->stars && !analysis->is_grainy)
        TRY(measure_detail(analysis, error));
    analysis->may_be_linear = plan->may_choose_light && has_usual_curve(shot->image) &&
                              !spectral_has_empty_zeros(&analysis->spectrum, shot->image);
    analysis->may_be_shaken = allows_family(plan, DEBLUR_SHAKE) &&
                              min_int(shot->inner.width, shot->inner.height) >= SMALLEST_SHAKE_REGION;
    analysis->noise *= 255 / tone_gain(&observed->scene.tone, image);
    return DEBLUR_OK;
}

DeblurStatus shrink_shot(const Analysis *analysis, bool is_for_trial, double factor, DeblurImage **small,
                         DeblurError *error)
{
    /* Only floats can be NaN, which would spread. The working copy has none. */
    const DeblurImage *whole = analysis->image->depth == 32 ? analysis->shot.image : analysis->image;
    const DeblurImage channel = image_channel(whole, analysis->trial_channel);
    TRY(image_shrink(is_for_trial ? &channel : whole, factor, small, error));
    (*small)->depth = analysis->image->depth;
    return DEBLUR_OK;
}

void analysis_free(Analysis *analysis)
{
    free(analysis->map.cells);
    spectral_free(&analysis->spectrum);
    observed_free(&analysis->observed);
}
