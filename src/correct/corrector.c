#include "correct/corrector.h"

#include "blur/kernel.h"
#include "core/threads.h"
#include "network/weights_file.h"

/* A cell has the result, then each other view's difference from it, then what is known of the whole. */
enum { IN_CONSTANTS = VIEW_COUNT * CELL_SAMPLES, CONSTANTS = 4 };
/* The free correction comes first. */
enum {
    OUT_BACK = CELL_SAMPLES,
    OUT_CAUTION = OUT_BACK + 4,
    OUT_BOLDNESS = OUT_CAUTION + 4,
    OUT_LUCY = OUT_BOLDNESS + 4,
    OUT_ERRORS = OUT_LUCY + 4
};

/* From corrector.weights, as tools/train writes it. */
extern const unsigned char correct_corrector_weights[];
extern const size_t correct_corrector_weights_size;

const Model *corrector_model(void)
{
    static BuiltInModel built_in = {correct_corrector_weights, &correct_corrector_weights_size, "corrector"};
    return built_in_model(&built_in);
}

const Model *forecast_model(void)
{
    static BuiltInModel built_in = {correct_corrector_weights, &correct_corrector_weights_size, "forecast"};
    return built_in_model(&built_in);
}

bool corrector_init(Corrector *corrector, const Restoration *restoration, int width, int height)
{
    *corrector =
        (Corrector){.network = network_new(corrector_model(), divide_up(width, 2), divide_up(height, 2))};
    if (!corrector->network)
        return false;
    const FeatureMap *cells = &corrector->network->input;
    return views_init(&corrector->views, restoration, 2 * cells->width, 2 * cells->height);
}

void corrector_free(Corrector *corrector)
{
    views_free(&corrector->views);
    network_free(corrector->network);
}

/* Grey is three equal channels. */
static void fill_row(const Views *views, const FeatureMap *input, int y, const float *constants)
{
    for (int k = 0; k < CELL_SAMPLES; k++) {
        const int channel = views->restoration->shot->channels == 1 ? 0 : k / 4, row = 2 * y + k / 2 % 2;
        const float *result = views_row(views, VIEW_RESULT, channel, row) + k % 2;
        for (ViewId view = VIEW_RESULT; view < VIEW_COUNT; view++) {
            const float *own = views_row(views, view, channel, row) + k % 2;
            for (int x = -1; x <= input->width; x++)
                feature_at(input, x, y)[view * CELL_SAMPLES + k] =
                    own[2L * x] - (view == VIEW_RESULT ? 0.5F : result[2L * x]);
        }
    }
    for (int x = -1; x <= input->width; x++)
        for (int k = 0; k < CONSTANTS; k++)
            feature_at(input, x, y)[IN_CONSTANTS + k] = constants[k];
}

/* The best and the worst that it was trained on stand for trust and mistrust. */
static double gain_told(GainHint hint)
{
    const double largest_gain = 12;
    switch (hint.kind) {
    case HINT_FORECAST:
        return clamp(hint.forecast, -largest_gain, largest_gain);
    case HINT_TRUST_RESULT:
        return largest_gain;
    case HINT_GIVE_SHOT_BACK:
        return -largest_gain;
    default:
        return 0;
    }
}

bool corrector_run(const Corrector *corrector, int left, int top, GainHint hint)
{
    const float constants[CONSTANTS] = {1, hint.kind != HINT_NONE, (float)gain_told(hint),
                                        (float)log(kernel_spread(corrector->views.restoration->kernel))};
    const FeatureMap *input = &corrector->network->input;
    if (!views_fill(&corrector->views, left, top))
        return false;
#pragma omp parallel for num_threads(team_size())
    for (int y = -1; y <= input->height; y++)
        fill_row(&corrector->views, input, y, constants);
    network_run(corrector->network);
    return true;
}

CorrectedPixel corrected_pixel(const Corrector *corrector, int x, int y)
{
    const int channels = corrector->views.restoration->shot->channels;
    const ptrdiff_t corner = at(x % 2, y % 2, 2);
    const float *in = feature_at(&corrector->network->input, x / 2, y / 2) + corner,
                *out = feature_at(&corrector->network->output, x / 2, y / 2) + corner;
    CorrectedPixel pixel = {.back = logistic(out[OUT_BACK])};
    for (int c = 0; c < channels; c++, in += 4) {
        const float unbound = channels == 1 ? (out[0] + out[4] + out[8]) / 3 : out[at(0, c, 4)];
        const float change = out[OUT_CAUTION] * in[at(0, VIEW_CAUTIOUS, CELL_SAMPLES)] +
                             out[OUT_BOLDNESS] * in[at(0, VIEW_BOLD, CELL_SAMPLES)] +
                             out[OUT_LUCY] * in[at(0, VIEW_LUCY, CELL_SAMPLES)];
        pixel.samples[c] =
            0.5F + *in + change + pixel.back * (in[at(0, VIEW_SHOT, CELL_SAMPLES)] - change) + unbound;
    }
    return pixel;
}

float expected_error(const Corrector *corrector, Picture which, int x, int y)
{
    return expf(fminf(feature_at(&corrector->network->output, x / 2, y / 2)[OUT_ERRORS + which], 0));
}
