/* The sequences of the papers, which a user may give as formulas in n. */
#ifndef DEBLUR_SOLVER_SEQUENCES_H
#define DEBLUR_SOLVER_SEQUENCES_H

#include "core/formula.h"

typedef enum SequenceId { A_N, B_N, XI_N, C_N, P_N, Q_N, THETA_N, SEQUENCES } SequenceId;

typedef struct Sequence {
    const char *name, *meaning;
    const char *range; /* of the theorems, written as that of a parameter */
} Sequence;

extern const Sequence sequences[SEQUENCES];

/* The formulas of one run, and the variables that they read. Start it from zeros; it must then stay where it
 * is. */
typedef struct Formulas {
    Formula *of[SEQUENCES]; /* NULL where the method's own rule holds */
    double n, last_step, a_n, k;
} Formulas;

/* `offered` has a bit for each sequence of the solver. Free `formulas` after a failure too. */
DeblurStatus formulas_read(Formulas *formulas, const DeblurFormula *given, const char *solver,
                           unsigned offered, DeblurError *error);
void formulas_free(Formulas *formulas);

#endif
