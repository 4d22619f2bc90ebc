/* The functions of deblur._core. Each takes lists of capsules, and then a dictionary of options. */
#include "python/bridge.h"

#include "estimate/doubts.h"
#include "image/values.h"

typedef struct Operands {
    const void *images[DEBLUR_MAX_SHOTS], *blurs[DEBLUR_MAX_SHOTS];
    int image_count, blur_count;
} Operands;

/* `kind` is that of the second list, which is mostly of blurs. */
static bool begin(Call *call, Operands *operands, PyObject *arguments, const char *kind)
{
    PyObject *images, *blurs, *options;
    if (!PyArg_ParseTuple(arguments, "O!O!O!", &PyList_Type, &images, &PyList_Type, &blurs, &PyDict_Type,
                          &options))
        return false;
    operands->image_count = unwrap_list(images, IMAGE_CAPSULE, operands->images, DEBLUR_MAX_SHOTS);
    if (operands->image_count < 1)
        return false;
    operands->blur_count = kind ? unwrap_list(blurs, kind, operands->blurs, DEBLUR_MAX_SHOTS) : 0;
    for (int i = 1; i < operands->image_count; i++)
        adopt_value_scale((DeblurImage *)operands->images[i], operands->images[0]);
    return (!kind || operands->blur_count > 0) && call_begin(call, options);
}

/* The pixels, the notes, the warnings and the figures. Frees the result. */
static PyObject *finish(Call *call, DeblurStatus status, DeblurResult *result,
                        const DeblurEstimate *const *estimates, int count)
{
    PyObject *answer = NULL;
    if (call_end(call, status) && result) {
        Buffer doubts = {0};
        append_doubts(&doubts, estimates, count, result);
        if (result->unchanged)
            buffer_append_text(count && estimates[0]->sure ? &call->notes : &doubts,
                               "the picture is left as it is\n");
        answer = doubts.failed ? PyErr_NoMemory()
                               : Py_BuildValue("Nssy#", pack_pixels(result->image), buffer_text(&call->notes),
                                               buffer_text(&doubts), buffer_text(&call->figures),
                                               (Py_ssize_t)call->figures.size);
        buffer_free(&doubts);
        call_free(call);
    }
    deblur_result_free(result);
    return answer;
}

static DeblurStatus check_pairs(const Operands *operands, DeblurError *error)
{
    return operands->image_count == operands->blur_count
               ? DEBLUR_OK
               : FAIL(error, DEBLUR_ERROR_ARGUMENT, "%d blurs for %d shots; give one blur per shot",
                      operands->blur_count, operands->image_count);
}

static PyObject *restore(PyObject *module, PyObject *arguments)
{
    (void)module;
    Call call;
    Operands operands;
    if (!begin(&call, &operands, arguments, KERNEL_CAPSULE))
        return NULL;
    DeblurShot shots[DEBLUR_MAX_SHOTS];
    DeblurResult *result = NULL;
    DeblurStatus status = check_pairs(&operands, &call.error);
    for (int i = 0; !status && i < operands.image_count; i++)
        shots[i] = (DeblurShot){operands.images[i], operands.blurs[i]};
    if (!status)
        status = deblur_restore(shots, operands.image_count, &call.options, &result, &call.error);
    return finish(&call, status, result, NULL, 0);
}

static PyObject *restore_estimated(PyObject *module, PyObject *arguments)
{
    (void)module;
    Call call;
    Operands operands;
    if (!begin(&call, &operands, arguments, ESTIMATE_CAPSULE))
        return NULL;
    const DeblurEstimate *const *estimates = (const DeblurEstimate *const *)operands.blurs;
    DeblurResult *result = NULL;
    DeblurStatus status = check_pairs(&operands, &call.error);
    if (!status)
        status = deblur_restore_estimated((const DeblurImage *const *)operands.images, estimates,
                                          operands.image_count, &call.options, &result, &call.error);
    return finish(&call, status, result, estimates, operands.blur_count);
}

static void follow_iteration(void *context, const DeblurIteration *iteration)
{
    Call *call = context;
    const double figures[] = {iteration->psnr, iteration->cauchy_error, iteration->figure_error};
    buffer_append(&call->figures, figures, sizeof figures);
    if (!call->callback || call->is_stopped)
        return;
    call_take_gil(call);
    const DeblurImage *image = iteration->image;
    Py_XDECREF(PyObject_CallFunction(call->callback, "(idddd)y#", iteration->index, figures[0], figures[1],
                                     figures[2], iteration->seconds, image->samples,
                                     (Py_ssize_t)(image_samples(image) * sizeof(float))));
    call_release_gil(call);
}

static PyObject *simulate(PyObject *module, PyObject *arguments)
{
    (void)module;
    Call call;
    Operands operands;
    if (!begin(&call, &operands, arguments, KERNEL_CAPSULE))
        return NULL;
    DeblurResult *result;
    call.options.monitor = follow_iteration;
    call.options.shows_iterates = call.callback != NULL; /* with one tile, the monitor stays on this thread */
    const DeblurStatus status =
        deblur_simulate(operands.images[0], (const DeblurKernel *const *)operands.blurs, operands.blur_count,
                        &call.options, &result, &call.error);
    return finish(&call, status, result, NULL, 0);
}

static PyObject *blur(PyObject *module, PyObject *arguments)
{
    (void)module;
    Call call;
    Operands operands;
    if (!begin(&call, &operands, arguments, KERNEL_CAPSULE))
        return NULL;
    DeblurImage *blurred;
    const DeblurStatus status =
        deblur_blur(operands.images[0], operands.blurs[0], &call.options, &blurred, &call.error);
    PyObject *answer = NULL;
    if (call_end(&call, status)) {
        answer = Py_BuildValue("Nssy", pack_pixels(blurred), buffer_text(&call.notes), "", "");
        call_free(&call);
    }
    deblur_image_free(blurred);
    return answer;
}

static PyObject *estimate(PyObject *module, PyObject *arguments)
{
    (void)module;
    Call call;
    Operands operands;
    if (!begin(&call, &operands, arguments, NULL))
        return NULL;
    DeblurEstimate *estimates[DEBLUR_MAX_SHOTS];
    const DeblurStatus status =
        deblur_estimate_shots((const DeblurImage *const *)operands.images, operands.image_count,
                              &call.options, estimates, &call.error);
    PyObject *list = call_end(&call, status) ? PyList_New(operands.image_count) : NULL;
    for (int i = 0; i < operands.image_count; i++) {
        PyObject *item = list ? pack_estimate(estimates[i]) : NULL;
        deblur_estimate_free(estimates[i]);
        if (item)
            PyList_SET_ITEM(list, i, item);
        else
            Py_CLEAR(list);
    }
    call_free(&call);
    return list;
}

static PyObject *metrics(PyObject *module, PyObject *arguments)
{
    (void)module;
    Call call;
    Operands operands;
    if (!begin(&call, &operands, arguments, IMAGE_CAPSULE))
        return NULL;
    DeblurMetrics found = {0};
    adopt_value_scale((DeblurImage *)operands.blurs[0], operands.images[0]);
    if (!call_end(&call, deblur_metrics(operands.images[0], operands.blurs[0], &found, &call.error)))
        return NULL;
    call_free(&call);
    return Py_BuildValue("ddd", found.psnr, found.ssim, found.snr);
}

static bool add_solver_names(PyObject *module)
{
    PyObject *names = PyList_New(0);
    for (int k = 0; names && deblur_solver_info(k); k++) {
        PyObject *name = PyUnicode_FromString(deblur_solver_info(k)->name);
        if (!name || PyList_Append(names, name) != 0)
            Py_CLEAR(names);
        Py_XDECREF(name);
    }
    const bool is_added = names && PyObject_SetAttrString(module, "solvers", names) == 0;
    Py_XDECREF(names);
    return is_added;
}

PyMODINIT_FUNC PyInit__core(void); // NOLINT(bugprone-reserved-identifier)

PyMODINIT_FUNC PyInit__core(void) // NOLINT(bugprone-reserved-identifier)
{
    static PyMethodDef functions[] = {{"make_image", make_image, METH_VARARGS},
                                      {"make_kernel", make_kernel, METH_VARARGS},
                                      {"make_grid", make_grid, METH_VARARGS},
                                      {"parse_kernel", parse_kernel, METH_VARARGS},
                                      {"restore", restore, METH_VARARGS},
                                      {"restore_estimated", restore_estimated, METH_VARARGS},
                                      {"simulate", simulate, METH_VARARGS},
                                      {"blur", blur, METH_VARARGS},
                                      {"estimate", estimate, METH_VARARGS},
                                      {"make_estimate", make_estimate, METH_VARARGS},
                                      {"metrics", metrics, METH_VARARGS},
                                      {"compare", compare, METH_VARARGS},
                                      {"save_runs", save_runs, METH_VARARGS},
                                      {"apply_map", apply_map_of_problem, METH_VARARGS},
                                      {"solve", solve, METH_VARARGS},
                                      {"list_options", list_options, METH_NOARGS},
                                      {0}};
    static PyModuleDef definition = {PyModuleDef_HEAD_INIT, "deblur._core", .m_size = -1,
                                     .m_methods = functions};
    PyObject *module = PyModule_Create(&definition);
    if (module && !add_solver_names(module))
        Py_CLEAR(module);
    if (module && PyModule_AddStringConstant(module, "version", deblur_version()) != 0)
        Py_CLEAR(module);
    return module;
}
