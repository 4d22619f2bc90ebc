#include "blind/path_fit.h"

#include <string.h>

#include "blur/kernel.h"
#include "core/numeric.h"
#include "core/statistics.h"
#include "core/threads.h"
#include "optimise/nonnegative.h"

typedef struct Model {
    double merit, weights;
    double slope[PATH_TERMS], curvature[PATH_TERMS * PATH_TERMS];
} Model;

static void add_patch(Model *model, const CameraPath *path, const PathPatch *patch, int terms)
{
    const NormalEquations *normal = &patch->normal;
    const size_t taps = kernel_taps(patch->kernel);
    const double *kernel = patch->kernel->weights,
                 weight = pow(normal->energy, -0.6); /* no one patch rules */
    double *blurred = patch->slopes + PATH_TERMS * taps, *product = blurred + taps;
    path_draw(path, patch->lever, patch->kernel, patch->slopes, terms);
    double drawn = 0;
    for (size_t k = 0; k < taps; k++)
        drawn += kernel[k];
    model->merit -= drawn < 0.999 ? INFINITY : 0; /* the path has left the kernel's frame */
    const double gain = fmax(normal_equations_gain(normal, kernel, blurred), 0);
    model->merit += weight * gain * dot_product(normal->target, kernel, taps);
    model->weights += weight * square(gain) * normal->energy;
    for (size_t k = 0; k < taps; k++)
        blurred[k] = normal->target[k] - gain * blurred[k];
    for (int i = 0; i < terms; i++) {
        normal_equations_apply(normal, product, patch->slopes + i * taps);
        model->slope[i] += weight * gain * dot_product(patch->slopes + i * taps, blurred, taps);
        for (int j = 0; j <= i; j++)
            model->curvature[at(j, i, terms)] +=
                weight * square(gain) * dot_product(patch->slopes + j * taps, product, taps);
    }
}

static void add_model(Model *sum, const Model *model, int terms)
{
    sum->merit += model->merit;
    sum->weights += model->weights;
    for (int k = 0; k < terms; k++)
        sum->slope[k] += model->slope[k];
    for (int k = 0; k < terms * terms; k++)
        sum->curvature[k] += model->curvature[k];
}

static Model model_at(const CameraPath *path, const PathPatch *patches, int count, double stiffness,
                      int terms)
{
    Model model = {0};
#pragma omp parallel for num_threads(team_size()) schedule(dynamic) ordered
    for (int k = 0; k < count; k++) {
        Model own = {0};
        add_patch(&own, path, &patches[k], terms);
#pragma omp ordered
        add_model(&model, &own, terms);
    }
    double size = 1;
    for (int i = 0; i < PATH_TERMS; i++)
        size += square(path->terms[i]);
    for (int i = POSE_AXES; i < PATH_TERMS; i++) {
        const int degree = 1 + i / POSE_AXES;
        const double cost = stiffness * model.weights * pow(degree, 3) / pow(size, 1.5);
        model.merit -= cost * square(path->terms[i]);
        if (i < terms) {
            model.slope[i] -= cost * path->terms[i];
            model.curvature[at(i, i, terms)] += cost;
        }
    }
    return model;
}

double path_fit(CameraPath *path, const PathPatch *patches, int count, PathPrior prior, int steps)
{
    const int terms = prior.degree * POSE_AXES;
    const double overshoot = 1.5; /* the edges lean toward the last kernel, so a step falls short */
    double merit = 0, damping = 0.02;
    for (int step = 0; step < steps; step++) {
        const Model model = model_at(path, patches, count, prior.stiffness, terms);
        merit = model.merit;
        for (int trial = 0; trial < 3 && merit == model.merit; trial++) {
            Model damped = model;
            CameraPath moved = *path;
            for (int i = 0; i < terms; i++)
                damped.curvature[at(i, i, terms)] +=
                    damping * (model.curvature[0] + model.curvature[terms + 1]) + 1e-20;
            const bool solved = solve_symmetric(damped.curvature, damped.slope, terms);
            for (int i = 0; solved && i < terms; i++)
                moved.terms[i] += clamp(overshoot * damped.slope[i], -1.5, 1.5);
            const double found = model_at(&moved, patches, count, prior.stiffness, 0).merit;
            damping *= found > merit ? 0.4 : 8;
            if (found > merit) {
                merit = found;
                *path = moved;
            }
        }
    }
    return merit;
}
