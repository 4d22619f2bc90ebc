/* Checked allocation. Everything here is released with free(). */
#ifndef DEBLUR_CORE_MEMORY_H
#define DEBLUR_CORE_MEMORY_H

#include "deblur.h"

/* Zeroed. NULL when count * size overflows or memory is short. */
void *allocate(size_t count, size_t size);

/* Not zeroed, and aligned for SIMD and FFTW. */
void *allocate_aligned(size_t count, size_t size);

/* Resizes the array at *array. On failure it stays as it was. */
bool reallocate(void *array, size_t count, size_t size);

/* Returns freed blocks to the system. A whole plane cannot reuse them, so they would add to the peak. */
void memory_give_back(void);

/* Bytes that this process can still take, given its limits, its control group and the machine. */
double memory_available(void);

/* Refuses work that would not fit. `what` is the subject of "needs 3 GB". */
DeblurStatus memory_check(double bytes, const char *what, DeblurError *error);
/* Whether it is such a refusal. */
bool is_for_want_of_memory(const DeblurError *error);

#endif
