/* The values of flags. A failure says what was expected. */
#ifndef DEBLUR_CLI_VALUES_H
#define DEBLUR_CLI_VALUES_H

#include "core/error.h"

#define USAGE(error, ...) FAIL(error, DEBLUR_ERROR_ARGUMENT, __VA_ARGS__)

DeblurStatus read_number(const char *text, double low, double high, double *value, DeblurError *error);
DeblurStatus read_whole(const char *text, int low, int high, int *value, DeblurError *error);
/* `choices` is a list such as "a, b or c"; *index counts from 0. */
DeblurStatus read_choice(const char *text, const char *choices, int *index, DeblurError *error);
/* Whole numbers with the given characters between them, such as "x++" for 64x48+0+16. */
bool scan_wholes(const char *text, const char *separators, int *const *values);
DeblurStatus read_seed(const char *text, uint64_t *seed, DeblurError *error);
DeblurStatus read_region(const char *text, DeblurRegion *region, DeblurError *error);
/* Of an output, without the dot. */
DeblurStatus read_ending(const char *text, DeblurError *error);

#endif
