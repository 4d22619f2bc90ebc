#include "optimise/conjugate_gradients.h"

bool conjugate_gradients(const QuadraticProblem *problem, int steps, double tolerance, double *energy)
{
    void *context = problem->context;
    int step = 0;
    for (; step < steps; step++) {
        const double next_energy = problem->precondition(context);
        if (!(next_energy > tolerance))
            break;
        problem->turn(context, *energy > 0 ? next_energy / *energy : 0);
        const double curvature = problem->curvature(context);
        if (!(curvature > 0))
            break;
        problem->move(context, (problem->slope ? problem->slope(context) : next_energy) / curvature);
        *energy = next_energy;
    }
    return step > 0;
}
