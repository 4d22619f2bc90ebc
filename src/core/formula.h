/* Formulas in a few variables, such as "1 / (100 * n + 1)". muparser reads them. */
#ifndef DEBLUR_CORE_FORMULA_H
#define DEBLUR_CORE_FORMULA_H

#include "core/error.h"

typedef struct Formula Formula;

typedef struct Variable {
    const char *name;
    double *value; /* which the formula borrows */
} Variable;

/* A failure says what is wrong with the text, or that this build has no muparser. */
DeblurStatus formula_new(const char *text, const Variable *variables, int count, Formula **formula,
                         DeblurError *error);
void formula_free(Formula *formula);

double formula_value(Formula *formula);

#endif
