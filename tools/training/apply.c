/* usage: apply WEIGHTS NAME WIDTH HEIGHT < INPUT > OUTPUT
 * Runs a network of a weights file as the library would. The input and the output are floats by row, column
 * and channel, and the input has zeros about it. */
#include <stdio.h>
#include <stdlib.h>

#include "core/file.h"
#include "network/network.h"
#include "network/weights_file.h"

static DeblurStatus apply(const Network *network, DeblurError *error)
{
    const Model *model = network->model;
    const size_t inputs = (size_t)model->maps[0].channels,
                 outputs = (size_t)model->maps[model->map_count - 1].channels;
    for (int y = 0; y < network->input.height; y++)
        for (int x = 0; x < network->input.width; x++)
            if (fread(feature_at(&network->input, x, y), sizeof(float), inputs, stdin) != inputs)
                return FAIL(error, DEBLUR_ERROR_DATA, "the input is too short; %d must divide its sides",
                            model->period);
    network_run(network);
    for (int y = 0; y < network->output.height; y++)
        for (int x = 0; x < network->output.width; x++)
            fwrite(feature_at(&network->output, x, y), sizeof(float), outputs, stdout);
    return DEBLUR_OK;
}

static DeblurStatus run(char **words, DeblurError *error)
{
    Buffer file = {0};
    Model *model;
    TRY(file_read(words[0], &file, error));
    DeblurStatus status = model_read(file.bytes, file.size, words[1], &model, error);
    buffer_free(&file);
    TRY(status);
    Network *network = network_new(model, (int)strtol(words[2], NULL, 10), (int)strtol(words[3], NULL, 10));
    status = network ? apply(network, error) : FAIL_MEMORY(error);
    network_free(network);
    model_free(model);
    return status;
}

int main(int count, char **arguments)
{
    DeblurError error = {.message = "usage: apply WEIGHTS NAME WIDTH HEIGHT < INPUT > OUTPUT"};
    if (count == 5 && !run(arguments + 1, &error))
        return 0;
    fprintf(stderr, "%s\n", error.message);
    return 1;
}
