#include "core/formula.h"

#ifdef HAVE_MUPARSER
#include <muParserDLL.h>
#include <pthread.h>

static DeblurStatus read_text(muParserHandle_t parser, const char *text, const Variable *variables, int count,
                              DeblurError *error)
{
    for (int k = 0; k < count; k++)
        mupDefineVar(parser, variables[k].name, variables[k].value);
    mupSetExpr(parser, text);
    int values = 0;
    mupEvalMulti(parser, &values); /* only now is the text read */
    if (mupError(parser))
        return FAIL(error, DEBLUR_ERROR_ARGUMENT, "cannot read the formula: %s", mupGetErrorMsg(parser));
    return values == 1 ? DEBLUR_OK : FAIL(error, DEBLUR_ERROR_ARGUMENT, "expected one formula, not a list");
}

DeblurStatus formula_new(const char *text, const Variable *variables, int count, Formula **formula,
                         DeblurError *error)
{
    static pthread_mutex_t lock =
        PTHREAD_MUTEX_INITIALIZER; /* all parsers share the room for their messages */
    pthread_mutex_lock(&lock);
    *formula = mupCreate(muBASETYPE_FLOAT);
    const DeblurStatus status =
        *formula ? read_text(*formula, text, variables, count, error) : FAIL_MEMORY(error);
    pthread_mutex_unlock(&lock);
    if (status) {
        formula_free(*formula);
        *formula = NULL;
    }
    return status;
}

void formula_free(Formula *formula)
{
    if (formula)
        mupRelease(formula);
}

double formula_value(Formula *formula)
{
    return mupEval(formula);
}
#else
DeblurStatus formula_new(const char *text, const Variable *variables, int count, Formula **formula,
                         DeblurError *error)
{
    (void)text, (void)variables, (void)count;
    *formula = NULL;
    return FAIL(error, DEBLUR_ERROR_ARGUMENT, "this deblur was built without muparser, which reads formulas");
}

void formula_free(Formula *formula)
{
    (void)formula;
}

double formula_value(Formula *formula)
{
    (void)formula;
    return 0;
}
#endif
