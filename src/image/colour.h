/* Changes of colour space. */
#ifndef DEBLUR_IMAGE_COLOUR_H
#define DEBLUR_IMAGE_COLOUR_H

#include <math.h>

/* IEC 61966-2-1. The straight part continues below black, where noise may reach. */
static inline float srgb_to_linear(float value)
{
    return value <= 0.04045F ? value / 12.92F : powf((value + 0.055F) / 1.055F, 2.4F);
}

static inline float linear_to_srgb(float value)
{
    return value <= 0.0031308F ? value * 12.92F : 1.055F * powf(value, 1 / 2.4F) - 0.055F;
}

/* A power, or that of sRGB for a gamma of 0. A power has a straight toe too, so that its slope stays finite.
 */
static inline float sample_to_light(float gamma, float sample)
{
    const float toe = 0.03F;
    return gamma == 0     ? srgb_to_linear(sample)
           : sample < toe ? sample * powf(toe, gamma - 1)
                          : powf(sample, gamma);
}

static inline float light_to_sample(float gamma, float light)
{
    const float toe = 0.03F;
    return gamma == 0                 ? linear_to_srgb(light)
           : light < powf(toe, gamma) ? light * powf(toe, 1 - gamma)
                                      : powf(light, 1 / gamma);
}

/* Rows of the orthonormal opponent transform: grey, red against blue, and green against both.
 * It gathers a picture's detail in the first channel and leaves white noise white. */
static const float opponent[3][3] = {
    {0.57735027F, 0.57735027F, 0.57735027F},
    {0.70710678F, 0, -0.70710678F},
    {0.40824829F, -0.81649658F, 0.40824829F},
};

#endif
