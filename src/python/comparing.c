/* deblur.compare, and the files of its runs. */
#include "python/bridge.h"

#include "blur/kernel.h"
#include "core/file.h"
#include "core/memory.h"
#include "options/values.h"
#include "report/csv.h"
#include "report/montage.h"
#include "report/paper_table.h"
#include "report/plot.h"

/* Only its entries outlast the call. */
static void destroy_bench(PyObject *capsule)
{
    Bench *bench = PyCapsule_GetPointer(capsule, BENCH_CAPSULE);
    bench_free(bench);
    free(bench);
}

static Report report_of(const Bench *bench)
{
    return (Report){bench->entries, bench->count, .simulated = true};
}

/* `list` has pairs of a name and a picture, which is None for a file. NULL with an exception. */
static BenchPicture *read_pictures(PyObject *list)
{
    BenchPicture *pictures = allocate((size_t)PyList_GET_SIZE(list) + 1, sizeof *pictures);
    if (!pictures)
        PyErr_NoMemory();
    for (Py_ssize_t k = 0; !PyErr_Occurred() && pictures && k < PyList_GET_SIZE(list); k++) {
        PyObject *image;
        if (PyArg_ParseTuple(PyList_GET_ITEM(list, k), "yO", &pictures[k].name, &image) && image != Py_None)
            pictures[k].image = PyCapsule_GetPointer(image, IMAGE_CAPSULE);
    }
    if (!PyErr_Occurred())
        return pictures;
    free(pictures);
    return NULL;
}

/* An array of weights has no name of its own, so it gets its number. */
static DeblurStatus name_arrays(const DeblurKernel *const *kernels, int count, DeblurError *error)
{
    for (int i = 0; i < count; i++) {
        if (kernels[i]->family != DEBLUR_SHAKE)
            continue;
        char *label;
        if (asprintf(&label, "kernel %d", i + 1) < 0)
            return FAIL_MEMORY(error);
        free(kernels[i]->label);
        ((DeblurKernel *)kernels[i])->label = label;
    }
    return DEBLUR_OK;
}

static DeblurStatus plan_bench(Bench *bench, BenchTask task, Call *call, const char *own_solvers)
{
    DeblurError *error = &call->error;
    task.sweep = &call->sweep;
    task.options = &call->options;
    task.flags = &call->flags;
    task.keeping.folder = call->flags.save_results;
    task.keeping.snapshots = call->flags.snapshots;
    for (int k = 0; k < call->sweep.solvers.count && own_solvers[k]; k++)
        if (own_solvers[k] == '1')
            TRY(names_add(&call->sweep.own_solvers, call->sweep.solvers.items[k], error));
    TRY(name_arrays(task.kernels, task.kernel_count, error));
    return bench_plan(bench, &task, error);
}

/* The failure as a value, so that the finished runs can come back beside it. */
static PyObject *take_exception(void)
{
    PyObject *type, *value, *traceback;
    PyErr_Fetch(&type, &value, &traceback);
    if (!type)
        return Py_BuildValue("");
    PyErr_NormalizeException(&type, &value, &traceback);
    if (traceback)
        PyException_SetTraceback(value, traceback);
    Py_DECREF(type);
    Py_XDECREF(traceback);
    return value;
}

/* Gives the runs, their CSV, the notes, and an exception or None. */
static PyObject *run_and_pack(PyObject *capsule, Bench *bench, Call *call)
{
    DeblurStatus status = bench_run(bench, &call->error);
    if (!status && bench->setback.status) {
        call->error = bench->setback;
        status = bench->setback.status;
    }
    Buffer notes = call->notes, rows = {0};
    call->notes = (Buffer){0};
    if (call_end(call, status))
        call_free(call);
    PyObject *failure = take_exception();
    const Report report = report_of(bench);
    table_csv(&rows, &report);
    PyObject *answer = Py_BuildValue("OyyN", capsule, buffer_text(&rows), buffer_text(&notes), failure);
    buffer_free(&notes);
    buffer_free(&rows);
    return answer;
}

/* The string has a 1 for each of the solvers that is the caller's own. */
PyObject *compare(PyObject *module, PyObject *arguments)
{
    (void)module;
    PyObject *picture_list, *kernel_list, *options;
    const char *own_solvers;
    int measures_ssim;
    if (!PyArg_ParseTuple(arguments, "O!O!spO!", &PyList_Type, &picture_list, &PyList_Type, &kernel_list,
                          &own_solvers, &measures_ssim, &PyDict_Type, &options))
        return NULL;
    const void *kernels[DEBLUR_MAX_SHOTS];
    const int kernel_count = unwrap_list(kernel_list, KERNEL_CAPSULE, kernels, DEBLUR_MAX_SHOTS);
    BenchPicture *pictures = kernel_count > 0 ? read_pictures(picture_list) : NULL;
    if (!pictures)
        return NULL;
    Bench *bench = allocate(1, sizeof *bench);
    PyObject *capsule = bench ? PyCapsule_New(bench, BENCH_CAPSULE, destroy_bench) : PyErr_NoMemory();
    PyObject *answer = NULL;
    Call call;
    if (capsule && call_begin(&call, options)) {
        const BenchTask task = {pictures,
                                (int)PyList_GET_SIZE(picture_list),
                                (const DeblurKernel *const *)kernels,
                                kernel_count,
                                .keeping = {.trace = true, .ssim = measures_ssim, .exhibits = true},
                                .run_own = run_own_method};
        const DeblurStatus status = plan_bench(bench, task, &call, own_solvers);
        if (status)
            call_end(&call, status);
        else
            answer = run_and_pack(capsule, bench, &call);
    }
    if (!capsule)
        free(bench);
    Py_XDECREF(capsule);
    free(pictures);
    return answer;
}

static DeblurStatus read_flag(const char *name, const char *text, CommandFlags *flags, DeblurError *error)
{
    const DeblurStatus status = text ? option_apply(option_named(name), text, NULL, flags, error) : DEBLUR_OK;
    if (status)
        error_prefix(error, "%s", text);
    return status;
}

static DeblurStatus save_rows(const Report *report, bool is_log, const char *path, DeblurError *error)
{
    Buffer rows = {0};
    if (is_log)
        log_csv(&rows, report, true);
    else
        table_csv(&rows, report);
    const DeblurStatus status = file_write(path, &rows, error);
    buffer_free(&rows);
    return status;
}

/* `what` is the flag that writes such a file, and the two words are the values of the flags that shape it. */
static DeblurStatus save(const Report *report, const char *what, const char *path, const char *const words[2],
                         DeblurError *error)
{
    CommandFlags flags = {0};
    if (strcmp(what, "table") == 0) {
        TRY(read_flag("table-of", words[0], &flags, error));
        return paper_table_save(report, flags.table_of, path, error);
    }
    if (strcmp(what, "montage") == 0) {
        TRY(read_flag("inset", words[0], &flags, error));
        return montage_save(report, flags.inset, path, error);
    }
    if (strcmp(what, "plot") != 0)
        return save_rows(report, strcmp(what, "log") == 0, path, error);
    TRY(read_flag("plot-of", words[0], &flags, error));
    TRY(read_flag("against", words[1], &flags, error));
    if (flags.plot_of == PLOT_SSIM && !plot_has(report, PLOT_SSIM))
        return USAGE(error, "the SSIM of each iterate is measured only by compare(..., ssim=True)");
    return plot_save(report, flags.plot_of, flags.against, path, error);
}

PyObject *save_runs(PyObject *module, PyObject *arguments)
{
    (void)module;
    PyObject *capsule;
    const char *what, *path, *words[2] = {NULL, NULL};
    if (!PyArg_ParseTuple(arguments, "Osy|zz", &capsule, &what, &path, &words[0], &words[1]))
        return NULL;
    const Bench *bench = PyCapsule_GetPointer(capsule, BENCH_CAPSULE);
    if (!bench)
        return NULL;
    const Report report = report_of(bench);
    DeblurError error;
    return save(&report, what, path, words, &error) ? raise_error(&error) : Py_BuildValue("");
}
