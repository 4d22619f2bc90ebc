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

enum { CURVE_STEPS = 1024 };

/* From samples to light. */
typedef struct Curve {
    float gamma;        /* a power, or 0 for that of sRGB */
    const float *table; /* unless NULL, this holds instead: CURVE_STEPS + 1 values that rise */
    float shoulder;     /* by which a camera has pressed its highlights together before that; 0 for none */
} Curve;

/* (1 + h) x / (1 + h x), and straight on beyond black and white. A shoulder of -h / (1 + h) undoes it. */
static inline float with_shoulder(float shoulder, float light)
{
    const float inside = light < 0 ? 0 : light > 1 ? 1 : light, room = 1 + shoulder * inside;
    return (1 + shoulder) / room * (inside + (light - inside) / room);
}

/* A power has a straight toe too, so that its slope stays finite. A table goes straight on at both ends. */
static inline float curve_decode(Curve curve, float sample)
{
    const float toe = 0.03F;
    if (curve.table) {
        const int step = (int)fminf(fmaxf(sample * CURVE_STEPS, 0), CURVE_STEPS - 1);
        return curve.table[step] +
               (sample * CURVE_STEPS - (float)step) * (curve.table[step + 1] - curve.table[step]);
    }
    return curve.gamma == 0 ? srgb_to_linear(sample)
           : sample < toe   ? sample * powf(toe, curve.gamma - 1)
                            : powf(sample, curve.gamma);
}

static inline float curve_encode(Curve curve, float light)
{
    const float toe = 0.03F;
    if (curve.table) {
        int step = 0;
        for (int stride = CURVE_STEPS / 2; stride; stride /= 2)
            step += curve.table[step + stride] <= light ? stride : 0;
        return ((float)step + (light - curve.table[step]) / (curve.table[step + 1] - curve.table[step])) /
               CURVE_STEPS;
    }
    return curve.gamma == 0                 ? linear_to_srgb(light)
           : light < powf(toe, curve.gamma) ? light * powf(toe, 1 - curve.gamma)
                                            : powf(light, 1 / curve.gamma);
}

static inline float sample_to_light(Curve curve, float sample)
{
    const float light = curve_decode(curve, sample);
    return curve.shoulder == 0 ? light : with_shoulder(-curve.shoulder / (1 + curve.shoulder), light);
}

static inline float light_to_sample(Curve curve, float light)
{
    return curve_encode(curve, curve.shoulder == 0 ? light : with_shoulder(curve.shoulder, light));
}

/* Rows of the orthonormal opponent transform: grey, red against blue, and green against both.
 * It gathers a picture's detail in the first channel and leaves white noise white. */
static const float opponent[3][3] = {
    {0.57735027F, 0.57735027F, 0.57735027F},
    {0.70710678F, 0, -0.70710678F},
    {0.40824829F, -0.81649658F, 0.40824829F},
};

#endif
