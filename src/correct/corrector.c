#include "correct/corrector.h"

#include <assert.h>
#include <pthread.h>

#include "blur/kernel.h"
#include "core/threads.h"

/* A cell has the result, then each other view's difference from it, then what is known of the whole. */
enum { IN_FACTS = VIEW_COUNT * CELL_SAMPLES, FACTS = 4, INPUTS = IN_FACTS + FACTS };
/* The free correction comes first. */
enum {
    OUT_BACK = CELL_SAMPLES,
    OUT_CAUTION = OUT_BACK + 4,
    OUT_BOLDNESS = OUT_CAUTION + 4,
    OUT_LUCY = OUT_BOLDNESS + 4,
    OUT_ERRORS = OUT_LUCY + 4,
    OUTPUTS = OUT_ERRORS + PICTURE_COUNT
};

/* From corrector.weights, as tools/train writes it. */
extern const unsigned char correct_corrector_weights[];
extern const size_t correct_corrector_weights_size;

static _Alignas(64) float weights[MODEL_SIZE(INPUTS, OUTPUTS)];
static const Model model = {INPUTS, OUTPUTS, weights};
static const unsigned char *forecast_weights;

static void unpack(void)
{
    forecast_weights = model_unpack(&model, correct_corrector_weights);
}

static void unpack_once(void)
{
    static pthread_once_t unpacked = PTHREAD_ONCE_INIT;
    pthread_once(&unpacked, unpack);
}

float forecast_weight(int index)
{
    unpack_once();
    const unsigned char *bytes = forecast_weights + 2L * index;
    assert(bytes < correct_corrector_weights + correct_corrector_weights_size);
    return from_half_precision(bytes);
}

bool corrector_init(Corrector *corrector, const Restoration *restoration, int width, int height)
{
    unpack_once();
    width = round_up(width, 2 * CELL_MULTIPLE);
    height = round_up(height, 2 * CELL_MULTIPLE);
    corrector->network = network_new(&model, width / 2, height / 2);
    return views_init(&corrector->views, restoration, width, height) && corrector->network;
}

void corrector_free(Corrector *corrector)
{
    views_free(&corrector->views);
    network_free(corrector->network);
}

/* Grey is three equal channels. */
static void fill_row(const Views *views, const FeatureMap *input, int y, const float *facts)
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
        for (int k = 0; k < FACTS; k++)
            feature_at(input, x, y)[IN_FACTS + k] = facts[k];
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

/* The scales of the inputs and outputs are those of tools/training/corrector_network.py. */
bool corrector_run(const Corrector *corrector, int left, int top, GainHint hint)
{
    const float facts[FACTS] = {0.1F, hint.kind == HINT_NONE ? 0 : 0.1F, (float)(gain_told(hint) / 100),
                                (float)(log(kernel_spread(corrector->views.restoration->kernel)) / 40)};
    const FeatureMap *input = &corrector->network->input;
    if (!views_fill(&corrector->views, left, top))
        return false;
#pragma omp parallel for num_threads(team_size())
    for (int y = -1; y <= input->height; y++)
        fill_row(&corrector->views, input, y, facts);
    network_run(corrector->network);
    return true;
}

CorrectedPixel corrected_pixel(const Corrector *corrector, int x, int y)
{
    const int channels = corrector->views.restoration->shot->channels;
    const ptrdiff_t corner = at(x % 2, y % 2, 2);
    const float *in = feature_at(&corrector->network->input, x / 2, y / 2) + corner,
                *out = feature_at(&corrector->network->output, x / 2, y / 2) + corner;
    CorrectedPixel pixel = {.back = 1 / (1 + expf(2 - 20 * out[OUT_BACK]))};
    for (int c = 0; c < channels; c++, in += 4) {
        const float unbound = channels == 1 ? (out[0] + out[4] + out[8]) / 3 : out[at(0, c, 4)];
        const float change = 5 * (out[OUT_CAUTION] * in[at(0, VIEW_CAUTIOUS, CELL_SAMPLES)] +
                                  out[OUT_BOLDNESS] * in[at(0, VIEW_BOLD, CELL_SAMPLES)] +
                                  out[OUT_LUCY] * in[at(0, VIEW_LUCY, CELL_SAMPLES)]);
        pixel.samples[c] =
            0.5F + *in + change + pixel.back * (in[at(0, VIEW_SHOT, CELL_SAMPLES)] - change) + unbound;
    }
    return pixel;
}

float expected_error(const Corrector *corrector, Picture which, int x, int y)
{
    return expf(fminf(10 * feature_at(&corrector->network->output, x / 2, y / 2)[OUT_ERRORS + which] - 6, 0));
}
