/* The lines of text before a network's weights. */
#ifndef DEBLUR_NETWORK_MODEL_HEADER_H
#define DEBLUR_NETWORK_MODEL_HEADER_H

#include "network/model.h"

enum { MOST_CHANNELS = 1024 };

typedef struct ModelHeader {
    char name[LONGEST_MAP_NAME + 1];
    Model model; /* with no weights yet */
    bool has_bias[MOST_LAYERS];
    /* The network sees scale x of each input, and gives scale y + offset for each output. */
    float input_scales[MOST_CHANNELS], output_scales[MOST_CHANNELS], output_offsets[MOST_CHANNELS];
    size_t length; /* of the text, in bytes */
    size_t values; /* that follow it, of two bytes each */
} ModelHeader;

/* Checks that each layer fits its maps, and that the values are all there. */
DeblurStatus model_header_read(ModelHeader *header, const unsigned char *bytes, size_t size,
                               DeblurError *error);

/* How many weights join each channel of one map to each of the other. */
int layer_taps(LayerKind kind);

#endif
