/* How many threads a piece of work may use. */
#ifndef DEBLUR_CORE_THREADS_H
#define DEBLUR_CORE_THREADS_H

#include <omp.h>

/* Only the outermost parallel loop (files, tiles, shots or rows) gets more than one. Unless the user has
 * chosen a number, it gets no more than a container's quota can run. Every parallel loop must ask. */
int team_size(void);

#endif
