#include <stdlib.h>
#include <string.h>

#include "core/buffer.h"
#include "core/number.h"
#include "core/numeric.h"
#include "solver/solver.h"

// clang-format off
#define SOLVERS(ROW) \
    ROW(viscosity) \
    ROW(tseng) \
    ROW(mann_tseng) \
    ROW(pmica) \
    ROW(cesaro) \
    ROW(halpern_cesaro) \
    ROW(hybrid) \
    ROW(forward_backward) \
    ROW(fista) \
    ROW(mtta) \
    ROW(vtta) \
    ROW(htfbsa) \
    ROW(mvifbsa) \
    ROW(hybrid_pc1) \
    ROW(hybrid_pc2)
// clang-format on

#define DECLARATION(name) extern const Solver name##_solver;
#define ADDRESS(name) &name##_solver,

SOLVERS(DECLARATION)
static const Solver *const solvers[] = {SOLVERS(ADDRESS)};

const DeblurSolverInfo *deblur_solver_info(int index)
{
    return index >= 0 && index < LENGTH(solvers) ? &solvers[index]->info : NULL;
}

DeblurStatus solver_find(const char *name, const Solver **solver, DeblurError *error)
{
    for (int k = 0; k < LENGTH(solvers); k++)
        if (strcmp(solvers[k]->info.name, name) == 0) {
            *solver = solvers[k];
            return DEBLUR_OK;
        }
    Buffer names = {0};
    for (int k = 0; k < LENGTH(solvers); k++)
        buffer_printf(&names, "%s%s", k ? ", " : "", solvers[k]->info.name);
    error_set(error, DEBLUR_ERROR_ARGUMENT, "unknown solver \"%s\"; choose from %s", name,
              buffer_text(&names));
    buffer_free(&names);
    return DEBLUR_ERROR_ARGUMENT;
}

const DeblurParameter *solver_parameter(const Solver *solver, const char *name)
{
    for (int k = 0; k < solver->info.parameter_count; k++)
        if (strcmp(solver->info.parameters[k].name, name) == 0)
            return &solver->info.parameters[k];
    return NULL;
}

/* The range that users read is the one that is checked. */
bool is_in_range(const char *range, double value)
{
    double low = 0, high = 0;
    const char *text = range + 1;
    number_scan(&text, '.', &low);
    text++;
    number_scan(&text, '.', &high);
    return (*range == '(' ? value > low : value >= low) && (*text == ')' ? value < high : value <= high) &&
           (*range != '{' || value == floor(value));
}

DeblurStatus solver_check_setting(const Solver *solver, DeblurSetting setting, DeblurError *error)
{
    const DeblurParameter *parameter = solver_parameter(solver, setting.name);
    if (parameter && is_in_range(parameter->range, setting.value))
        return DEBLUR_OK;
    if (parameter)
        return FAIL(error, DEBLUR_ERROR_ARGUMENT, "%s of %s must be %s %s, not %g", setting.name,
                    solver->info.name, *parameter->range == '{' ? "a whole number in the range" : "in",
                    parameter->range, setting.value);
    Buffer names = {0};
    for (int k = 0; k < solver->info.parameter_count; k++)
        buffer_printf(&names, "%s%s", k ? ", " : "", solver->info.parameters[k].name);
    error_set(error, DEBLUR_ERROR_ARGUMENT, "%s has no parameter \"%s\"; it has %s", solver->info.name,
              setting.name, buffer_text(&names));
    buffer_free(&names);
    return DEBLUR_ERROR_ARGUMENT;
}

DeblurStatus solver_check_formulas(const Solver *solver, const DeblurFormula *formulas, DeblurError *error)
{
    Formulas read = {0};
    const DeblurStatus status = formulas_read(&read, formulas, solver->info.name, solver->sequences, error);
    formulas_free(&read);
    return status;
}

const char *solver_sequence_range(const Solver *solver, SequenceId id)
{
    const DeblurParameter *largest = id == XI_N ? solver_parameter(solver, "inertia") : NULL;
    return largest ? largest->range : sequences[id].range;
}
