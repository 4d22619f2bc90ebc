/* The values of flags. A failure says what was expected. */
#ifndef DEBLUR_OPTIONS_VALUES_H
#define DEBLUR_OPTIONS_VALUES_H

#include "core/error.h"
#include "options/table.h"

#define USAGE(error, ...) FAIL(error, DEBLUR_ERROR_ARGUMENT, __VA_ARGS__)

DeblurStatus read_number(const char *text, double low, double high, double *value, DeblurError *error);
DeblurStatus read_whole(const char *text, int low, int high, int *value, DeblurError *error);
/* In any letter case. */
DeblurStatus read_choice(const char *text, const Choice *choices, int *value, DeblurError *error);
/* Empty if no choice has that value. */
const char *choice_name(const Choice *choices, int value);
/* Whole numbers with the given characters between them, such as "x++" for 64x48+0+16. */
bool scan_wholes(const char *text, const char *separators, int *const *values);
DeblurStatus read_seed(const char *text, uint64_t *seed, DeblurError *error);
DeblurStatus read_region(const char *text, DeblurRegion *region, DeblurError *error);

#endif
