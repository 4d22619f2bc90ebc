/* z <- z f(z), which keeps z positive, with Nesterov's extrapolation. */
#ifndef DEBLUR_OPTIMISE_MULTIPLICATIVE_H
#define DEBLUR_OPTIMISE_MULTIPLICATIVE_H

#include <stddef.h>

typedef struct MultiplicativeUpdate {
    const void *context;
    void (*find_factors)(const void *context, const float *z, float *factors);
    size_t size;
    float least;    /* of z */
    float *scratch; /* twice the size, and finite */
} MultiplicativeUpdate;

void multiplicative_iterate(const MultiplicativeUpdate *update, int iterations, float *z);

#endif
