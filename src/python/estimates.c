/* Estimates as plain Python values and back, with nothing rounded on the way. */
#include "python/bridge.h"

#include "blur/kernel.h"
#include "estimate/verdict.h"

PyObject *pack_estimate(const DeblurEstimate *estimate)
{
    const DeblurKernel *kernel = estimate->kernel;
    return Py_BuildValue("{sN sN sN ss sd sd sd sd sN sN sd si sN sd}", "_handle", pack_kernel(kernel),
                         "kernel", pack_weights(kernel), "subject",
                         kernel->subject ? pack_pixels(kernel->subject) : Py_BuildValue(""), "family",
                         family_name(estimate->family), "size", kernel->size, "angle", kernel->angle, "noise",
                         estimate->noise, "confidence", estimate->confidence, "sure",
                         PyBool_FromLong(estimate->sure), "linear", PyBool_FromLong(estimate->linear),
                         "expected_gain", estimate->expected_gain, "stars", estimate->stars, "_is_confirmed",
                         PyBool_FromLong(estimate->evidence->is_confirmed), "shoulder", estimate->shoulder);
}

PyObject *make_estimate(PyObject *module, PyObject *arguments)
{
    (void)module;
    DeblurEstimate own = {0};
    DeblurError error;
    PyObject *whole;
    int sure, linear, is_confirmed;
    if (!PyArg_ParseTuple(arguments, "Oddppdipd", &whole, &own.noise, &own.confidence, &sure, &linear,
                          &own.expected_gain, &own.stars, &is_confirmed, &own.shoulder))
        return NULL;
    DeblurEstimate *estimate = estimate_new(&own, is_confirmed);
    if (!estimate)
        return PyErr_NoMemory();
    if (unpack_kernel(whole, NULL, &estimate->kernel, &error)) {
        deblur_estimate_free(estimate);
        return raise_error(&error);
    }
    estimate->family = estimate->kernel->family;
    estimate->sure = sure;
    estimate->linear = linear;
    return wrap_pointer(ESTIMATE_CAPSULE, estimate);
}
