#include "support.h"

#include <stdio.h>

#include "network/winograd.h"
#include "prior/denoiser.h"

static void plain_row(const LayerRow *row)
{
    for (int x = 0; x < row->count; x++)
        for (int o = 0; o < row->outputs; o++) {
            double sum = 0;
            for (int k = 0; k < row->rows * row->span; k++)
                sum += (double)row->in[k / row->span * row->in_pitch + x * row->in_step + k % row->span] *
                       row->weights[k * row->weight_pitch + o];
            float *out = row->out + x * row->out_step + o;
            *out = (float)(row->ending == LAYER_ADD    ? *out + sum
                           : row->ending == LAYER_RELU ? fmax(sum, 0)
                                                       : sum);
        }
}

/* Both outputs start alike, for a layer that adds to them. */
static void draw_layer(Random *random, float *in, float *weights, float *expected, float *found, int size)
{
    for (int k = 0; k < size; k++) {
        in[k] = (float)random_normal(random);
        weights[k] = (float)random_normal(random);
        expected[k] = found[k] = in[k] / 2;
    }
}

TEST(every_form_of_a_layer_equals_its_plain_twin)
{
    enum { SIZE = 8192 };
    static float in[SIZE], weights[SIZE], expected[SIZE], found[SIZE];
    Random random = {1};
    for (int trial = 0; trial < 90; trial++) {
        draw_layer(&random, in, weights, expected, found, SIZE);
        const int outputs = OUTPUT_MULTIPLE * random_int(&random, 1, 6);
        LayerRow row = {in,
                        weights,
                        expected,
                        .in_pitch = 700,
                        .in_step = random_int(&random, 1, 20),
                        .weight_pitch = outputs + 3,
                        .out_step = outputs + 5,
                        .rows = random_int(&random, 1, 3),
                        .span = random_int(&random, 1, 20),
                        .outputs = outputs,
                        .count = random_int(&random, 1, 27),
                        .ending = trial / 3 % 3};
        RowFilter *filter = row_filter(trial % INSTRUCTION_SETS);
        if (!filter)
            continue;
        plain_row(&row);
        row.out = found;
        filter(&row);
        for (int k = 0; k < SIZE; k++)
            assert_near(found[k], expected[k], 1e-4);
    }
}

TEST(winograds_layer_equals_its_plain_rows)
{
    enum { SIDE = 30, SIZE = (SIDE + 2) * (SIDE + 2 + SPARE_ROWS) * 32 };
    static float samples[SIZE], weights[SIZE], expected[SIZE], found[SIZE];
    Random random = {2};
    Winograd *room = winograd_new(32);
    REQUIRE(room, "out of memory");
    for (int trial = 0; trial < 36; trial++) {
        draw_layer(&random, samples, weights, expected, found, SIZE);
        const FeatureMap in = {random_int(&random, 1, SIDE), random_int(&random, 1, SIDE),
                               8 * random_int(&random, 1, 4), samples};
        FeatureMap out = {in.width, in.height, OUTPUT_MULTIPLE * random_int(&random, 1, 2), expected};
        for (int y = 0; y < in.height; y++)
            plain_row(&(LayerRow){
                feature_at(&in, -1, y - 1), weights, feature_at(&out, 0, y), .in_pitch = feature_pitch(&in),
                .in_step = in.channels, .weight_pitch = out.channels, .out_step = out.channels, .rows = 3,
                .span = 3 * in.channels, .outputs = out.channels, .count = in.width, .ending = trial % 3});
        out.values = found;
        winograd_convolve(room, fastest_row_filter(), weights, &out, &in, trial % 3);
        for (int k = 0; k < SIZE; k++)
            assert_near(found[k], expected[k], 3e-4);
    }
    free(room);
}

enum { WIDTH = 24, HEIGHT = 16, SAMPLES = 3 * WIDTH * HEIGHT };

static ptrdiff_t place_of(int x, int y, int sample)
{
    return at(wrap(2 * x + sample % 2, WIDTH), sample / 4 * HEIGHT + wrap(2 * y + sample / 2 % 2, HEIGHT),
              WIDTH);
}

/* tools/training/reference.py writes the file. */
TEST(the_network_gives_what_pytorch_gave)
{
    static float stored[3][SAMPLES];
    FILE *file = fopen("data/network.f32", "rb");
    REQUIRE(file && fread(stored, sizeof stored, 1, file) == 1, "cannot read data/network.f32");
    fclose(file);
    Network *network = network_new(denoiser_model(), WIDTH / 2, HEIGHT / 2);
    REQUIRE(network, "out of memory");
    for (int y = -1; y <= HEIGHT / 2; y++)
        for (int x = -1; x <= WIDTH / 2; x++) {
            float *cell = feature_at(&network->input, x, y);
            cell[CELL_LEVELS] = 0.1F;
            for (int k = 0; k < CELL_SAMPLES; k++) {
                cell[k] = stored[0][place_of(x, y, k)];
                cell[CELL_STEPS + k] = stored[1][place_of(x, y, k)];
            }
        }
    for (InstructionSet set = PORTABLE; set < INSTRUCTION_SETS; set++) {
        network->filter = row_filter(set);
        if (!network->filter)
            continue;
        network_run(network);
        for (int y = 0; y < HEIGHT / 2; y++)
            for (int x = 0; x < WIDTH / 2; x++)
                for (int k = 0; k < CELL_SAMPLES; k++)
                    assert_near(feature_at(&network->output, x, y)[k],
                                stored[0][place_of(x, y, k)] - stored[2][place_of(x, y, k)], 2e-4);
    }
    network_free(network);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_form_of_a_layer_equals_its_plain_twin),
        cmocka_unit_test(winograds_layer_equals_its_plain_rows),
        cmocka_unit_test(the_network_gives_what_pytorch_gave),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
