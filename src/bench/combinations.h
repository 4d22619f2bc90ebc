/* Which of the blurs are used together. A combination has a bit for each. */
#ifndef DEBLUR_BENCH_COMBINATIONS_H
#define DEBLUR_BENCH_COMBINATIONS_H

#include "core/buffer.h"

/* Appends each as a uint64_t. `list` is such as "1,2,1+2", or NULL for all: the single blurs first, then the
 * pairs, and so on. */
DeblurStatus list_combinations(Buffer *combinations, const char *list, int blurs, DeblurError *error);

#endif
