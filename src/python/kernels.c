/* Kernels between Python and the library: as arrays, and whole as plain values that can be pickled. */
#include "python/bridge.h"

#include "blur/grid.h"
#include "blur/kernel.h"
#include "core/memory.h"
#include "core/numeric.h"
#include "image/image.h"

PyObject *pack_weights(const DeblurKernel *kernel)
{
    Buffer weights = {0};
    for (int k = 0; k < grid_size(kernel) && !weights.failed; k++) {
        DeblurKernel *framed;
        weights.failed = kernel_copy_framed(grid_kernel(kernel, k), kernel->width, kernel->height, &framed,
                                            NULL) != DEBLUR_OK;
        if (!weights.failed) {
            buffer_append(&weights, framed->weights, kernel_taps(framed) * sizeof(double));
            deblur_kernel_free(framed);
        }
    }
    PyObject *packed =
        weights.failed ? PyErr_NoMemory()
                       : Py_BuildValue("y#(iiii)", weights.bytes, (Py_ssize_t)weights.size, grid_rows(kernel),
                                       grid_columns(kernel), kernel->height, kernel->width);
    buffer_free(&weights);
    return packed;
}

PyObject *make_kernel(PyObject *module, PyObject *arguments)
{
    (void)module;
    Py_buffer weights;
    int height, width;
    if (!PyArg_ParseTuple(arguments, "y*(ii)", &weights, &height, &width))
        return NULL;
    DeblurKernel *kernel = NULL;
    DeblurError error;
    if (!check_size(&weights, sizeof(double) * (double)height * width, &error))
        deblur_kernel_new(width, height, weights.buf, &kernel, &error);
    PyBuffer_Release(&weights);
    return kernel ? wrap_pointer(KERNEL_CAPSULE, kernel) : raise_error(&error);
}

PyObject *make_grid(PyObject *module, PyObject *arguments)
{
    (void)module;
    const void *kernels[DEBLUR_MAX_GRID_SIDE * DEBLUR_MAX_GRID_SIDE];
    PyObject *list;
    int columns, count;
    if (!PyArg_ParseTuple(arguments, "O!i", &PyList_Type, &list, &columns) ||
        (count = unwrap_list(list, KERNEL_CAPSULE, kernels, LENGTH(kernels))) < 0)
        return NULL;
    DeblurKernel *grid;
    DeblurError error;
    return deblur_kernel_grid(columns, count / max_int(columns, 1), (const DeblurKernel *const *)kernels,
                              &grid, &error)
               ? raise_error(&error)
               : wrap_pointer(KERNEL_CAPSULE, grid);
}

PyObject *parse_kernel(PyObject *module, PyObject *arguments)
{
    (void)module;
    const char *name, *text;
    if (!PyArg_ParseTuple(arguments, "ss", &name, &text))
        return NULL;
    DeblurFamily family;
    DeblurKernel *kernel;
    DeblurError error;
    if (family_find(name, &family, &error) || deblur_kernel_parse(family, text, &kernel, &error))
        return raise_error(&error);
    PyObject *weights = pack_weights(kernel);
    return Py_BuildValue("NN", wrap_pointer(KERNEL_CAPSULE, kernel), weights);
}

static PyObject *pack_subject(const DeblurImage *subject)
{
    return subject ? Py_BuildValue("(y#ii)", subject->samples,
                                   (Py_ssize_t)(sizeof(float) * image_pixels(subject)), subject->width,
                                   subject->height)
                   : Py_BuildValue("");
}

/* NOLINTNEXTLINE(misc-no-recursion): a grid holds no grids */
PyObject *pack_kernel(const DeblurKernel *kernel)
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

/* NOLINTNEXTLINE(misc-no-recursion): a grid holds no grids */
DeblurStatus unpack_kernel(PyObject *packed, const DeblurKernel *frame, DeblurKernel **kernel,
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
