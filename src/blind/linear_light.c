#include "blind/linear_light.h"

#include "format/profile.h"
#include "image/resample.h"

bool has_usual_curve(const DeblurImage *image)
{
    Curve curve;
    return image->depth == 8 && !image_curve(image, &curve, NULL) && (curve.gamma == 0 || curve.gamma > 1.7F);
}

DeblurStatus pyramid_in_light(Pyramid *pyramid, const Observation *shot, bool undoes_curve,
                              DeblurError *error)
{
    if (!undoes_curve)
        return pyramid_build(pyramid, shot, error);
    Tone tone;
    WorkingCopy copy = {0};
    Observation lit = *shot;
    pyramid->count = 0;
    TRY(tone_of_light(shot->image, true, &tone, error));
    DeblurStatus status = working_copy(shot->image, &tone, NULL, &copy, error);
    lit.image = copy.image;
    lit.clip_level = tone_to_work(&tone, shot->clip_level);
    if (!status)
        status = pyramid_build(pyramid, &lit, error);
    deblur_image_free(copy.owned);
    return status;
}

DeblurStatus shrink_in_light(const Observation *shot, double factor, bool undoes_curve, DeblurImage **small,
                             DeblurError *error)
{
    DeblurImage *whole = NULL;
    Tone tone;
    *small = NULL;
    TRY(tone_of_light(shot->image, undoes_curve, &tone, error));
    DeblurStatus status = factor > 1 ? image_shrink(shot->image, factor, &whole, error) : DEBLUR_OK;
    if (!status)
        status = image_crop(whole ? whole : shot->image, region_shrink(shot->inner, factor), small, error);
    if (!status)
        image_to_work(*small, &tone);
    deblur_image_free(whole);
    return status;
}
