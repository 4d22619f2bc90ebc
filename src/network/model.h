/* A network as its weights file describes it: maps of features, and layers that lead from one to another. */
#ifndef DEBLUR_NETWORK_MODEL_H
#define DEBLUR_NETWORK_MODEL_H

#include "core/error.h"
#include "network/layers.h"

enum { MOST_MAPS = 32, MOST_LAYERS = 128, LONGEST_MAP_NAME = 31 };

typedef struct MapShape {
    char name[LONGEST_MAP_NAME + 1];
    int channels, padded; /* the second is a multiple of OUTPUT_MULTIPLE, and the rest of it holds zeros */
    int halvings;         /* of the input's sides */
} MapShape;

typedef enum LayerKind {
    CONVOLVE,  /* 3 x 3 */
    MIX,       /* 1 x 1 */
    HALVE,     /* 2 x 2, at a stride of 2 */
    DOUBLE,    /* the transpose of that */
    NORMALISE, /* x / sqrt(mean of x^2 over the channels + epsilon) */
    GATE,      /* a relu(b), of the two halves of the channels */
    TANH,
    LAYER_KINDS
} LayerKind;

typedef struct Layer {
    LayerKind kind;
    int from, to; /* maps */
    LayerEnding ending;
    float epsilon;
    float *weights, *bias; /* padded as the maps are; either may be NULL */
} Layer;

/* The first map is the input, and the last the output. The file's scales are part of the weights here. */
typedef struct Model {
    MapShape maps[MOST_MAPS];
    Layer layers[MOST_LAYERS];
    int map_count, layer_count;
    int period; /* which must divide the input's sides */
} Model;

#endif
