/* deblur.solve: the built-in solvers in R^n, on operators that are Python's callables. It keeps the GIL. */
#include "python/bridge.h"

#include "core/memory.h"
#include "core/numeric.h"

typedef struct Solving {
    DeblurEuclidean shape;
    PyObject *monitor, *contraction; /* the second may be None */
} Solving;

typedef struct Callables {
    const Solving *solving;
    PyObject *forward, *resolvent, *map; /* the last two may be None */
} Callables;

static Py_ssize_t size_of_vector(const Solving *solving)
{
    return (Py_ssize_t)(solving->shape.dimension * sizeof(double));
}

/* out = function(x, number), through bytes. After an exception it is NaN, which ends the run. */
static void evaluate(const Solving *solving, PyObject *function, double number, double *out, const double *x)
{
    const Py_ssize_t size = size_of_vector(solving);
    PyObject *answer = PyErr_Occurred() ? NULL : PyObject_CallFunction(function, "y#d", x, size, number);
    if (answer && PyBytes_Check(answer) && PyBytes_GET_SIZE(answer) == size)
        memcpy(out, PyBytes_AS_STRING(answer), (size_t)size);
    else
        for (size_t k = 0; k < solving->shape.dimension; k++)
            out[k] = NAN;
    Py_XDECREF(answer);
}

static void forward(void *context, void *out, const void *x)
{
    const Callables *own = context;
    evaluate(own->solving, own->forward, 0, out, x);
}

static void resolve(void *context, double step, void *x)
{
    const Callables *own = context;
    evaluate(own->solving, own->resolvent, step, x, x);
}

static void map(void *context, void *out, const void *x)
{
    const Callables *own = context;
    evaluate(own->solving, own->map, 0, out, x);
}

static void contract(void *context, void *out, const void *x)
{
    const Solving *solving = context;
    evaluate(solving, solving->contraction, 0, out, x);
}

static bool monitor(void *context, int done, const void *x, double last_step)
{
    const Solving *solving = context;
    if (PyErr_Occurred() || PyErr_CheckSignals() != 0)
        return false;
    PyObject *answer =
        PyObject_CallFunction(solving->monitor, "iy#d", done, x, size_of_vector(solving), last_step);
    const bool goes_on = answer == Py_True;
    Py_XDECREF(answer);
    return goes_on;
}

/* Each item has the three callables, and the Lipschitz constant or 0. */
static bool read_operators(PyObject *list, const Solving *solving, Callables *callables,
                           DeblurOperator *operators)
{
    for (Py_ssize_t i = 0; i < PyList_GET_SIZE(list); i++) {
        Callables *own = &callables[i];
        double lipschitz;
        own->solving = solving;
        if (!PyArg_ParseTuple(PyList_GET_ITEM(list, i), "OOOd", &own->forward, &own->resolvent, &own->map,
                              &lipschitz))
            return false;
        operators[i] = (DeblurOperator){own, forward, own->resolvent == Py_None ? NULL : resolve,
                                        own->map == Py_None ? NULL : map, lipschitz};
    }
    return true;
}

/* The options give the solver, its settings and the iterations. */
static bool run_solver(DeblurProblem problem, PyObject *options, void *x)
{
    Call call;
    if (!call_begin(&call, options))
        return false;
    call_take_gil(&call);
    problem.settings = call.options.settings;
    problem.setting_count = call.options.setting_count;
    problem.formulas = call.options.formulas;
    problem.iterations = call.options.iterations;
    const DeblurStatus status = deblur_solve(call.options.solver, &problem, x, &call.error);
    call_release_gil(&call);
    if (!call_end(&call, status))
        return false;
    call_free(&call);
    return true;
}

PyObject *solve(PyObject *module, PyObject *arguments)
{
    (void)module;
    Solving solving = {.shape.weight = 1};
    PyObject *list, *options;
    Py_buffer vectors; /* x_1, which becomes the result, and x_0 */
    if (!PyArg_ParseTuple(arguments, "O!w*OOO!", &PyList_Type, &list, &vectors, &solving.monitor,
                          &solving.contraction, &PyDict_Type, &options))
        return NULL;
    solving.shape.dimension = (size_t)vectors.len / 2 / sizeof(double);
    const size_t count = (size_t)PyList_GET_SIZE(list);
    Callables *callables = allocate(count + 1, sizeof *callables);
    DeblurOperator *operators = allocate(count + 1, sizeof *operators);
    const DeblurProblem problem = {.space = deblur_euclidean_space(&solving.shape),
                                   .operators = operators,
                                   .count = (int)count,
                                   .previous = (const double *)vectors.buf + solving.shape.dimension,
                                   .context = &solving,
                                   .contraction = solving.contraction == Py_None ? NULL : contract,
                                   .monitor = monitor};
    if (!callables || !operators)
        PyErr_NoMemory();
    else if (read_operators(list, &solving, callables, operators))
        run_solver(problem, options, vectors.buf);
    free(callables);
    free(operators);
    PyBuffer_Release(&vectors);
    return PyErr_Occurred() ? NULL : Py_BuildValue("");
}
