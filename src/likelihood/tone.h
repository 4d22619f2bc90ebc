/* Between the samples of a file and the units that the work is done in. */
#ifndef DEBLUR_LIKELIHOOD_TONE_H
#define DEBLUR_LIKELIHOOD_TONE_H

#include <stdbool.h>

#include "image/colour.h"

typedef struct Tone {
    float black, range; /* bring float data into [0, 1] */
    bool linear;
    Curve curve; /* the file's */
} Tone;

static inline bool tone_is_identity(const Tone *tone)
{
    return tone->black == 0 && tone->range == 1 && !tone->linear;
}

static inline float tone_to_work(const Tone *tone, float sample)
{
    return ((tone->linear ? sample_to_light(tone->curve, sample) : sample) - tone->black) / tone->range;
}

/* `out` may be `in`. */
static inline void tone_row_to_file(const Tone *tone, float *out, const float *in, int count)
{
    const Tone own = *tone; /* no store can change it, so the loop is vectorised */
    for (int k = 0; k < count; k++)
        out[k] = in[k] * own.range + own.black;
    for (int k = 0; own.linear && k < count; k++)
        out[k] = light_to_sample(own.curve, out[k]);
}

#endif
