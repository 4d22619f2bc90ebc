/* One row of a convolution layer. Pixels hold their channels side by side, so the taps of a kernel's row are
 * contiguous. */
#ifndef DEBLUR_NETWORK_LAYERS_H
#define DEBLUR_NETWORK_LAYERS_H

#include <stddef.h>

enum { OUTPUT_MULTIPLE = 16 };

typedef enum LayerEnding { LAYER_STORE, LAYER_RELU, LAYER_ADD } LayerEnding;

/* out[x][o] = sum over r < rows and k < span of in[r in_pitch + x in_step + k] weights[r span + k][o] */
typedef struct LayerRow {
    const float *in, *weights;
    float *out;
    ptrdiff_t in_pitch, in_step, weight_pitch, out_step;
    int rows, span;
    int outputs; /* a multiple of OUTPUT_MULTIPLE */
    int count;   /* of pixels */
    LayerEnding ending;
} LayerRow;

typedef void RowFilter(const LayerRow *row);

/* The last two fuse each multiplication with its addition, in one order, so they agree to the bit. */
typedef enum InstructionSet { PORTABLE, AVX2_FMA, AVX512, INSTRUCTION_SETS } InstructionSet;

/* NULL if this processor lacks the set. */
RowFilter *row_filter(InstructionSet set);
RowFilter *fastest_row_filter(void);

#endif
