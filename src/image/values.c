#include "image/values.h"

#include <float.h>
#include <math.h>

ValueLine value_line(const DeblurImage *image)
{
    const ValueScale scale = image->metadata->scale;
    const Counts counts = image->metadata->counts;
    const double full_scale = counts.bits ? counts_largest(counts) : image_full_scale(image);
    return (ValueLine){scale.offset, pow(10, scale.exponent) * full_scale};
}

bool choose_value_scale(DeblurImage *image, StoredType type, double least, double most)
{
    const double most_offset_over_range = 1024; /* leaves a float 14 bits for the range */
    const double widest_exponent = 15;          /* sums of squares must fit a float too */
    if (!(least <= most))
        return false;
    const double half_range = most / 2 - least / 2;
    const bool is_exact = type == STORED_FLOAT || (type == STORED_INTEGER && fabs(least) < 1 / FLT_EPSILON);
    const bool has_offset =
        !is_exact && half_range > 0 && fabs(least) / 2 > most_offset_over_range * half_range;
    const double offset = has_offset ? least : 0;
    const double magnitude = fmax(fabs(least - offset), fabs(most - offset));
    const double exponent = magnitude > 0 ? ceil(log10(magnitude)) : 0;
    image->metadata->scale =
        (ValueScale){offset, fabs(exponent) > widest_exponent ? (int)fmin(exponent, 308) : 0};
    return image_is_rescaled(image);
}

void adopt_value_scale(DeblurImage *image, const DeblurImage *model)
{
    if (!image_is_rescaled(image) && !image_is_rescaled(model))
        return;
    const ValueLine own = value_line(image);
    image->metadata->scale = model->metadata->scale;
    const ValueLine adopted = value_line(image);
    for (size_t k = 0; k < image_samples(image); k++)
        image->samples[k] = value_to_sample(adopted, sample_to_value(own, image->samples[k]));
}
