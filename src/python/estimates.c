/* Estimates as plain Python values and back, with nothing rounded on the way. */
#include "python/bridge.h"

#include "blur/grid.h"
#include "blur/kernel.h"
#include "core/memory.h"
#include "core/numeric.h"
#include "image/image.h"

static PyObject *pack_subject(const DeblurImage *subject)
{
    return subject ? Py_BuildValue("(y#ii)", subject->samples,
                                   (Py_ssize_t)(sizeof(float) * image_pixels(subject)), subject->width,
                                   subject->height)
                   : Py_BuildValue("");
}

/* NOLINTNEXTLINE(misc-no-recursion): a grid holds no grids */
static PyObject *pack_kernel(const DeblurKernel *kernel)
{
    PyObject *cells = PyList_New(kernel->grid ? grid_size(kernel) : 0);
    for (int k = 0; cells && k < PyList_GET_SIZE(cells); k++) {
        PyObject *cell = pack_kernel(kernel->grid[k]);
        if (cell)
            PyList_SET_ITEM(cells, k, cell);
        else
            Py_CLEAR(cells);
    }
    return Py_BuildValue("(y#iiiddddsiNN)", kernel->weights,
                         (Py_ssize_t)(sizeof(double) * kernel_taps(kernel)), kernel->width, kernel->height,
                         (int)kernel->family, kernel->size, kernel->angle, kernel->beta, kernel->uncertainty,
                         kernel->label, kernel->columns, cells, pack_subject(kernel->subject));
}

PyObject *pack_estimate(const DeblurEstimate *estimate)
{
    const DeblurKernel *kernel = estimate->kernel;
    return Py_BuildValue(
        "{sN sN sN ss sd sd sd sd sN sN sd si sd sd}", "_handle", pack_kernel(kernel), "kernel",
        pack_weights(kernel), "subject", kernel->subject ? pack_pixels(kernel->subject) : Py_BuildValue(""),
        "family", family_name(estimate->family), "size", kernel->size, "angle", kernel->angle, "noise",
        estimate->noise, "confidence", estimate->confidence, "sure", PyBool_FromLong(estimate->sure),
        "linear", PyBool_FromLong(estimate->linear), "expected_gain", estimate->expected_gain, "stars",
        estimate->stars, "_least_gain", estimate->least_gain, "shoulder", estimate->shoulder);
}

#define DAMAGED(error) FAIL(error, DEBLUR_ERROR_DATA, "the estimate is damaged")

static DeblurStatus unpack_subject(PyObject *packed, DeblurImage **subject, DeblurError *error)
{
    const char *samples;
    Py_ssize_t size;
    int width, height;
    if (packed == Py_None)
        return DEBLUR_OK;
    if (!PyArg_ParseTuple(packed, "y#ii", &samples, &size, &width, &height) ||
        (double)size != sizeof(float) * (double)width * height)
        return DAMAGED(error);
    TRY(deblur_image_new(width, height, 1, subject, error));
    (*subject)->depth = 8;
    memcpy((*subject)->samples, samples, (size_t)size);
    return DEBLUR_OK;
}

/* Free *kernel after a failure too. `frame` is the kernel that this one is a cell of, or NULL. */
/* NOLINTNEXTLINE(misc-no-recursion): a grid holds no grids */
static DeblurStatus unpack_kernel(PyObject *packed, const DeblurKernel *frame, DeblurKernel **kernel,
                                  DeblurError *error)
{
    DeblurKernel own = {0};
    const char *weights, *label;
    Py_ssize_t size;
    int family, columns;
    PyObject *cells, *subject;
    if (!PyArg_ParseTuple(packed, "y#iiiddddsiO!O", &weights, &size, &own.width, &own.height, &family,
                          &own.size, &own.angle, &own.beta, &own.uncertainty, &label, &columns, &PyList_Type,
                          &cells, &subject) ||
        (double)size != sizeof(double) * (double)own.width * own.height || family < DEBLUR_NO_BLUR ||
        family > DEBLUR_MOFFAT)
        return DAMAGED(error);
    const Py_ssize_t count = PyList_GET_SIZE(cells);
    if ((frame && (count || own.width > frame->width || own.height > frame->height)) ||
        (count &&
         (columns < 1 || count % columns || max_int(columns, (int)(count / columns)) > DEBLUR_MAX_GRID_SIDE)))
        return DAMAGED(error);
    TRY(kernel_allocate(own.width, own.height, kernel, error));
    own.weights = memcpy((*kernel)->weights, weights, (size_t)size);
    own.family = (DeblurFamily)family;
    own.label = strdup(label);
    own.grid = count ? allocate((size_t)count, sizeof(DeblurKernel *)) : NULL;
    own.columns = own.grid ? columns : 0;
    own.rows = own.grid ? (int)(count / columns) : 0;
    **kernel = own;
    if (!own.label || (count && !own.grid))
        return FAIL_MEMORY(error);
    for (Py_ssize_t k = 0; k < count; k++)
        TRY(unpack_kernel(PyList_GET_ITEM(cells, k), *kernel, &own.grid[k], error));
    return unpack_subject(subject, &(*kernel)->subject, error);
}

PyObject *make_estimate(PyObject *module, PyObject *arguments)
{
    (void)module;
    DeblurEstimate own = {0};
    DeblurError error;
    PyObject *whole;
    int sure, linear;
    if (!PyArg_ParseTuple(arguments, "Oddppdidd", &whole, &own.noise, &own.confidence, &sure, &linear,
                          &own.expected_gain, &own.stars, &own.least_gain, &own.shoulder))
        return NULL;
    DeblurEstimate *estimate = allocate(1, sizeof *estimate);
    if (!estimate)
        return PyErr_NoMemory();
    *estimate = own;
    if (unpack_kernel(whole, NULL, &estimate->kernel, &error)) {
        deblur_estimate_free(estimate);
        return raise_error(&error);
    }
    estimate->family = estimate->kernel->family;
    estimate->sure = sure;
    estimate->linear = linear;
    return wrap_pointer(ESTIMATE_CAPSULE, estimate);
}
