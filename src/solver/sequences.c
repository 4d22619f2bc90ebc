#include "solver/sequences.h"

#include <string.h>

#include "core/buffer.h"
#include "core/numeric.h"

const Sequence sequences[SEQUENCES] = {
    [A_N] = {"a_n", "the vanishing weight", "(0, 1]"},
    [B_N] = {"b_n", "the weight of the step, at most 1 - a_n; may use a_n", "(0, 1]"},
    [XI_N] = {"xi_n", "the inertial weight itself", "[0, 1)"},
    [C_N] = {"c_n", "the inertial bound: xi_n = min(inertia, c_n / last_step)", "[0, inf)"},
    [P_N] = {"p_n", "how much a step may grow", "[0, inf)"},
    [Q_N] = {"q_n", "relaxes the bound on the next step", "[1, inf)"},
    [THETA_N] = {"theta_n", "the weight of the step that lies k back, from 0; may use k", "(-inf, inf)"},
};

static DeblurStatus refuse_name(const char *name, const char *solver, unsigned offered, DeblurError *error)
{
    Buffer names = {0};
    for (SequenceId id = 0; id < SEQUENCES; id++)
        if (offered >> id & 1)
            buffer_printf(&names, "%s%s", names.size ? ", " : "", sequences[id].name);
    const DeblurStatus status = FAIL(error, DEBLUR_ERROR_ARGUMENT, "%s has no sequence \"%s\"; it has %s",
                                     solver, name, names.size ? buffer_text(&names) : "none");
    buffer_free(&names);
    return status;
}

static DeblurStatus read_formula(Formulas *formulas, SequenceId id, const char *text, DeblurError *error)
{
    Variable variables[3] = {{"n", &formulas->n}, {"last_step", &formulas->last_step}};
    int count = 2;
    if (id == B_N)
        variables[count++] = (Variable){"a_n", &formulas->a_n};
    else if (id == THETA_N)
        variables[count++] = (Variable){"k", &formulas->k};
    formula_free(formulas->of[id]);
    const DeblurStatus status = formula_new(text, variables, count, &formulas->of[id], error);
    if (status)
        error_prefix(error, "%s=%s", sequences[id].name, text);
    return status;
}

DeblurStatus formulas_read(Formulas *formulas, const DeblurFormula *given, const char *solver,
                           unsigned offered, DeblurError *error)
{
    for (; given && given->name; given++) {
        SequenceId id = 0;
        while (id < SEQUENCES && strcmp(sequences[id].name, given->name) != 0)
            id++;
        if (!(offered >> id & 1) || id == SEQUENCES)
            return refuse_name(given->name, solver, offered, error);
        TRY(read_formula(formulas, id, given->text, error));
    }
    return DEBLUR_OK;
}

void formulas_free(Formulas *formulas)
{
    for (SequenceId id = 0; id < SEQUENCES; id++)
        formula_free(formulas->of[id]);
}
