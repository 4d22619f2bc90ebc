#include "network/model_header.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/number.h"
#include "core/numeric.h"

#define DAMAGED(error, ...) FAIL(error, DEBLUR_ERROR_DATA, __VA_ARGS__)

static const struct {
    const char *name;
    int taps;
    int halvings;  /* that it adds */
    int shrinking; /* of the channels, if it has no weights */
} kinds[LAYER_KINDS] = {
    [CONVOLVE] = {"convolve", 9},
    [MIX] = {"mix", 1},
    [HALVE] = {"halve", 4, 1},
    [DOUBLE] = {"double", 4, -1},
    [NORMALISE] = {"normalise", .shrinking = 1},
    [GATE] = {"gate", .shrinking = 2},
    [TANH] = {"tanh", .shrinking = 1},
};

int layer_taps(LayerKind kind)
{
    return kinds[kind].taps;
}

/* Empty at the end of the line. */
static const char *next_word(char **line)
{
    const char *word = strsep(line, " ");
    return word ? word : "";
}

static DeblurStatus next_number(char **line, double low, double high, double *value, DeblurError *error)
{
    const char *word = next_word(line);
    if (number_parse(word, '.', value) && *value >= low && *value <= high)
        return DEBLUR_OK;
    return DAMAGED(error, "expected a number from %g to %g, not \"%s\"", low, high, word);
}

static DeblurStatus next_map(const Model *model, char **line, int *index, DeblurError *error)
{
    const char *name = next_word(line);
    for (*index = 0; *index < model->map_count; ++*index)
        if (strcmp(model->maps[*index].name, name) == 0)
            return DEBLUR_OK;
    return DAMAGED(error, "there is no map \"%s\"", name);
}

static DeblurStatus read_map(Model *model, char *line, DeblurError *error)
{
    const int most_halvings = 8;
    if (model->map_count == MOST_MAPS)
        return DAMAGED(error, "a network has at most %d maps", MOST_MAPS);
    MapShape *map = &model->maps[model->map_count++];
    double channels, halvings;
    snprintf(map->name, sizeof map->name, "%s", next_word(&line));
    TRY(next_number(&line, 1, MOST_CHANNELS, &channels, error));
    TRY(next_number(&line, 0, most_halvings, &halvings, error));
    map->channels = (int)channels;
    map->padded = round_up(map->channels, OUTPUT_MULTIPLE);
    map->halvings = (int)halvings;
    model->period = max_int(model->period, 1 << map->halvings);
    return DEBLUR_OK;
}

static bool fits_its_maps(const Model *model, const Layer *layer)
{
    const MapShape *from = &model->maps[layer->from], *to = &model->maps[layer->to];
    if (to->halvings != from->halvings + kinds[layer->kind].halvings)
        return false;
    if (layer_taps(layer->kind))
        return from != to;
    return from->channels == kinds[layer->kind].shrinking * to->channels;
}

static DeblurStatus read_layer(ModelHeader *header, char *line, DeblurError *error)
{
    Model *model = &header->model;
    if (model->layer_count == MOST_LAYERS)
        return DAMAGED(error, "a network has at most %d layers", MOST_LAYERS);
    bool *has_bias = &header->has_bias[model->layer_count];
    Layer *layer = &model->layers[model->layer_count++];
    const char *name = next_word(&line), *kind = next_word(&line);
    while (layer->kind < LAYER_KINDS && strcmp(kinds[layer->kind].name, kind) != 0)
        layer->kind++;
    if (layer->kind == LAYER_KINDS)
        return DAMAGED(error, "layer %s is of the unknown kind \"%s\"", name, kind);
    TRY(next_map(model, &line, &layer->from, error));
    TRY(next_map(model, &line, &layer->to, error));
    double epsilon = 0;
    if (layer->kind == NORMALISE)
        TRY(next_number(&line, 1e-30, 1, &epsilon, error));
    layer->epsilon = (float)epsilon;
    while (line && layer_taps(layer->kind)) {
        const char *word = next_word(&line);
        if (strcmp(word, "bias") == 0)
            *has_bias = true;
        else if (strcmp(word, "relu") == 0)
            layer->ending = LAYER_RELU;
        else if (strcmp(word, "add") == 0)
            layer->ending = LAYER_ADD;
        else
            return DAMAGED(error, "layer %s has the unknown word \"%s\"", name, word);
    }
    return !line && fits_its_maps(model, layer) ? DEBLUR_OK
                                                : DAMAGED(error, "layer %s does not fit its maps", name);
}

static DeblurStatus read_list(char *line, float *values, DeblurError *error)
{
    for (int k = 0; line && k < MOST_CHANNELS; k++) {
        double value;
        TRY(next_number(&line, -1e6, 1e6, &value, error));
        values[k] = (float)value;
    }
    return DEBLUR_OK;
}

static DeblurStatus read_line(ModelHeader *header, char *line, DeblurError *error)
{
    const char *key = next_word(&line);
    if (strcmp(key, "map") == 0)
        return read_map(&header->model, line, error);
    if (strcmp(key, "layer") == 0)
        return read_layer(header, line, error);
    if (strcmp(key, "input-scales") == 0)
        return read_list(line, header->input_scales, error);
    if (strcmp(key, "output-scales") == 0)
        return read_list(line, header->output_scales, error);
    if (strcmp(key, "output-offsets") == 0)
        return read_list(line, header->output_offsets, error);
    if (strcmp(key, "network") != 0)
        return DAMAGED(error, "a network's header has no line \"%s\"", key);
    snprintf(header->name, sizeof header->name, "%s", next_word(&line));
    return DEBLUR_OK;
}

/* The scales go into the weights of the first and the last layer, so no other may touch their maps. */
static bool has_plain_ends(const Model *model)
{
    const int last = model->layer_count - 1, output = model->map_count - 1;
    for (int k = 0; k <= last; k++) {
        const Layer *layer = &model->layers[k];
        if ((layer->from == 0) != (k == 0) || (layer->to == output) != (k == last) || layer->to == 0)
            return false;
    }
    return last >= 0 && model->maps[0].halvings == 0 && layer_taps(model->layers[0].kind) &&
           layer_taps(model->layers[last].kind) && model->layers[last].ending == LAYER_STORE;
}

static size_t count_values(const ModelHeader *header)
{
    const Model *model = &header->model;
    size_t count = 0;
    for (int k = 0; k < model->layer_count; k++) {
        const Layer *layer = &model->layers[k];
        const int of_output =
            layer_taps(layer->kind) * model->maps[layer->from].channels + header->has_bias[k];
        count += (size_t)of_output * (size_t)model->maps[layer->to].channels;
    }
    return count;
}

DeblurStatus model_header_read(ModelHeader *header, const unsigned char *bytes, size_t size,
                               DeblurError *error)
{
    const unsigned char *end = memmem(bytes, size, "\n\n", 2);
    if (!end)
        return DAMAGED(error, "a network's header must end with an empty line");
    memset(header, 0, sizeof *header);
    header->length = (size_t)(end - bytes) + 2;
    for (int k = 0; k < MOST_CHANNELS; k++)
        header->input_scales[k] = header->output_scales[k] = 1;
    char *text = strndup((const char *)bytes, header->length - 2);
    DeblurStatus status = text ? DEBLUR_OK : FAIL_MEMORY(error);
    for (char *rest = text; rest && !status;)
        status = read_line(header, strsep(&rest, "\n"), error);
    free(text);
    TRY(status);
    if (!has_plain_ends(&header->model))
        return DAMAGED(error, "one layer with weights must read the input, and one must write the output");
    header->values = count_values(header);
    return header->values <= (size - header->length) / 2 ? DEBLUR_OK
                                                         : DAMAGED(error, "the weights are cut short");
}
