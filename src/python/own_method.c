/* A generator as a solver: the problem that it is given, and the run that measures what it yields. */
#include "python/bridge.h"

#include "blur/psf.h"
#include "core/memory.h"
#include "pipeline/simulate.h"
#include "restore/pixel_problem.h"

/* It owns all that it needs, so that Python may keep it after the run. */
typedef struct OwnProblem {
    DeblurKernel *kernels[DEBLUR_MAX_SHOTS];
    Experiment experiment;
    PixelProblem pixels;
} OwnProblem;

static void own_problem_free(OwnProblem *problem)
{
    pixel_problem_free(&problem->pixels);
    experiment_free(&problem->experiment);
    for (int i = 0; i < DEBLUR_MAX_SHOTS; i++)
        deblur_kernel_free(problem->kernels[i]);
    free(problem);
}

static void destroy_problem(PyObject *capsule)
{
    own_problem_free(PyCapsule_GetPointer(capsule, PROBLEM_CAPSULE));
}

static DeblurStatus own_problem_init(OwnProblem *problem, const BenchRun *run, DeblurError *error)
{
    for (int i = 0; i < run->count; i++)
        TRY(psf_copy(run->kernels[i], &problem->kernels[i], error));
    TRY(experiment_set_up(&problem->experiment, &run->plan, run->sharp,
                          (const DeblurKernel *const *)problem->kernels, run->count, error));
    problem->experiment.scene.reference = NULL; /* no method may see the sharp picture */
    return pixel_problem_init(&problem->pixels, &problem->experiment.scene, &run->plan.method, error);
}

static Py_ssize_t iterate_size(const PixelProblem *problem)
{
    const PlaneShape shape = problem->tile->shape;
    return (Py_ssize_t)sizeof(float) * shape.channels * shape.height * shape.width;
}

PyObject *apply_map_of_problem(PyObject *module, PyObject *arguments)
{
    (void)module;
    PyObject *capsule;
    int map, shot;
    double step;
    Py_buffer x;
    if (!PyArg_ParseTuple(arguments, "Oiidw*", &capsule, &map, &shot, &step, &x))
        return NULL;
    const OwnProblem *problem = PyCapsule_GetPointer(capsule, PROBLEM_CAPSULE);
    const bool fits = problem && x.len == iterate_size(&problem->pixels) && map >= 0 && map < PIXEL_MAPS &&
                      shot >= 0 && shot < problem->pixels.tile->count;
    if (fits)
        pixel_problem_apply(&problem->pixels, (PixelMap)map, shot, step, x.buf);
    PyBuffer_Release(&x);
    return fits ? Py_BuildValue("") : PyErr_Format(PyExc_ValueError, "the array does not fit the problem");
}

/* Takes the problem over. Returns its capsule, its shape, and the Lipschitz constants of its operators and of
 * their mean. */
static PyObject *pack_problem(OwnProblem *problem)
{
    const Tile *tile = problem->pixels.tile;
    PyObject *capsule = PyCapsule_New(problem, PROBLEM_CAPSULE, destroy_problem);
    if (!capsule) {
        own_problem_free(problem);
        return NULL;
    }
    double constants[DEBLUR_MAX_SHOTS + 1], mean = 0;
    for (int i = 0; i < tile->count; i++) {
        constants[i] = tile->operators[i].lipschitz;
        mean += constants[i] / tile->count;
    }
    constants[tile->count] = tile->data_term->gradient ? mean : tile->operators[tile->count].lipschitz;
    return Py_BuildValue("N(iii)y#", capsule, tile->shape.channels, tile->shape.height, tile->shape.width,
                         constants, (Py_ssize_t)sizeof(double) * (tile->count + 1));
}

typedef struct Generator {
    Call *call;
    const PixelProblem *problem;
    PyObject *packed;
    PyObject
        *step; /* gives the next iterate's bytes, None at the end, or a string with the cause of a failure */
    DeblurError failure;
} Generator;

static bool next_iterate(void *context, int n, float *x)
{
    Generator *generator = context;
    call_take_gil(generator->call);
    pixel_problem_prepare(generator->problem, n, x);
    PyObject *next = PyObject_CallNoArgs(generator->step);
    const bool goes_on =
        next && PyBytes_Check(next) && PyBytes_GET_SIZE(next) == iterate_size(generator->problem);
    if (goes_on)
        memcpy(x, PyBytes_AS_STRING(next), (size_t)PyBytes_GET_SIZE(next));
    else if (next && PyUnicode_Check(next))
        error_set(&generator->failure, DEBLUR_ERROR_ARGUMENT, "%s", PyUnicode_AsUTF8(next));
    Py_XDECREF(next);
    call_release_gil(generator->call);
    return goes_on;
}

DeblurStatus run_own_method(void *call, const char *solver, const BenchRun *run, DeblurResult **result,
                            DeblurError *error)
{
    OwnProblem *problem = allocate(1, sizeof *problem);
    if (!problem)
        return FAIL_MEMORY(error);
    DeblurStatus status = own_problem_init(problem, run, error);
    if (status) {
        own_problem_free(problem);
        return status;
    }
    Generator generator = {call, &problem->pixels};
    call_take_gil(call);
    generator.packed = pack_problem(problem);
    if (generator.packed)
        generator.step = PyObject_CallFunction(generator.call->callback, "sO", solver, generator.packed);
    call_release_gil(call);

    const OutsideSolver outside = outside_solver(solver, next_iterate, &generator);
    ExperimentPlan plan = run->plan;
    plan.method.solver = &outside.solver;
    if (generator.step)
        status = run_experiment(&plan, run->sharp, run->kernels, run->count, result, error);

    call_take_gil(call);
    Py_XDECREF(generator.step);
    Py_XDECREF(generator.packed);
    call_release_gil(call);
    if (generator.call->is_stopped)
        return FAIL(error, DEBLUR_CANCELLED, "cancelled");
    return generator.failure.status ? FAIL(error, generator.failure.status, "%s", generator.failure.message)
                                    : status;
}
