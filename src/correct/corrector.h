/* The learned corrector. From the views of a window it makes
 *
 *     corrected = back y + (1 - back) (x + a (cautious - x) + b (bold - x) + c (lucy - x)) + free,
 *
 * with its own back, a, b and c at each pixel and its own free correction at each sample. It also says what
 * squared error to expect there of that, of x and of y. docs/networks.md describes it. */
#ifndef DEBLUR_CORRECT_CORRECTOR_H
#define DEBLUR_CORRECT_CORRECTOR_H

#include "correct/views.h"
#include "network/network.h"

/* It works on one window at a time. */
typedef struct Corrector {
    Views views;
    Network *network;
} Corrector;

/* For windows of up to this size. Free `corrector` after a failure too. */
bool corrector_init(Corrector *corrector, const Restoration *restoration, int width, int height);
void corrector_free(Corrector *corrector);

/* What the corrector is told of the whole result. */
typedef struct GainHint {
    enum { HINT_NONE, HINT_FORECAST, HINT_TRUST_RESULT, HINT_GIVE_SHOT_BACK } kind;
    double forecast; /* of its gain over the shot, in dB */
} GainHint;

/* Runs on the window with this corner. Returns false without memory. */
bool corrector_run(const Corrector *corrector, int left, int top, GainHint hint);

typedef struct CorrectedPixel {
    float samples[3]; /* as shown */
    float back;
} CorrectedPixel;

CorrectedPixel corrected_pixel(const Corrector *corrector, int x, int y);

typedef enum Picture { PICTURE_CORRECTED, PICTURE_RESULT, PICTURE_SHOT, PICTURE_COUNT } Picture;

float expected_error(const Corrector *corrector, Picture which, int x, int y);

/* Its network, and the perceptron of correct/forecast.c. NULL without memory. */
const Model *corrector_model(void);
const Model *forecast_model(void);

#endif
