/* A term's gradient as a solver's operator, with all the short cuts that an affine one allows. */
#ifndef DEBLUR_RESTORE_AFFINE_OPERATOR_H
#define DEBLUR_RESTORE_AFFINE_OPERATOR_H

#include "restore/tile_state.h"

/* It has no resolvent and no Lipschitz constant yet. */
DeblurOperator affine_operator(Term *term);

#endif
