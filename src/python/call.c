/* The options of a call, and its callbacks. */
#include "python/bridge.h"

#include <omp.h>

#include "blur/kernel.h"
#include "core/clock.h"
#include "core/numeric.h"
#include "core/options.h"

/* Python runs signal handlers only on the thread that called, and only with the GIL. The callback runs there
 * too. */
static bool report_progress(void *context, double fraction)
{
    const double period = 0.05; /* in seconds */
    Call *call = context;
    if (PyThread_get_thread_ident() != call->caller || clock_seconds() < call->next_check)
        return true;
    PyEval_RestoreThread(call->thread);
    if (!PyErr_Occurred() && PyErr_CheckSignals() == 0 && call->progress)
        Py_XDECREF(PyObject_CallFunction(call->progress, "d", fraction));
    const bool is_interrupted = PyErr_Occurred() != NULL;
    call->thread = PyEval_SaveThread();
    call->next_check = clock_seconds() + period;
    return !is_interrupted;
}

static void keep_note(void *context, const char *text)
{
    buffer_printf(&((Call *)context)->notes, "%s\n", text);
}

static bool read_settings(Call *call, PyObject *settings)
{
    PyObject *name, *value;
    call->options.settings = call->settings;
    for (Py_ssize_t place = 0; settings && PyDict_Next(settings, &place, &name, &value);) {
        if (call->options.setting_count == LENGTH(call->settings)) {
            PyErr_SetString(PyExc_ValueError, "no solver has that many settings");
            return false;
        }
        call->settings[call->options.setting_count++] =
            (DeblurSetting){PyUnicode_AsUTF8(name), PyFloat_AsDouble(value)};
        if (PyErr_Occurred())
            return false;
    }
    return true;
}

static bool read_options(Call *call, PyObject *dictionary)
{
    static char *names[] = {"preset",     "strength",  "solver", "prior",        "prior_weight", "settings",
                            "iterations", "tolerance", "noise",  "seed",         "boundary",     "white",
                            "mask",       "family",    "plain",  "linear",       "align",        "exact_blur",
                            "uniform",    "correct",   "amount", "never_linear", "region",       "threads",
                            "progress",   "shoulder",  NULL};
    DeblurOptions *options = &call->options;
    int preset = options->preset, boundary = options->boundary, plain = 0, linear = 0, align = 1,
        exact_blur = 0, uniform = 0, never_linear = 0, threads = 0, correction = options->correction;
    DeblurRegion *region = &options->region;
    unsigned long long seed = options->seed;
    const char *family = NULL;
    PyObject *settings = NULL, *mask = NULL, *none = PyTuple_New(0);
    const bool is_read =
        none && PyArg_ParseTupleAndKeywords(
                    none, dictionary, "|idssdO!iddKidOspppppidp(iiii)iOd", names, &preset, &options->strength,
                    &options->solver, &options->prior, &options->prior_weight, &PyDict_Type, &settings,
                    &options->iterations, &options->tolerance, &options->noise, &seed, &boundary,
                    &options->white, &mask, &family, &plain, &linear, &align, &exact_blur, &uniform,
                    &correction, &options->amount, &never_linear, &region->x, &region->y, &region->width,
                    &region->height, &threads, &call->progress, &options->shoulder);
    Py_XDECREF(none);
    if (!is_read || !read_settings(call, settings) ||
        (mask && !(options->mask = PyCapsule_GetPointer(mask, IMAGE_CAPSULE))))
        return false;
    options->preset = (DeblurPreset)preset;
    options->boundary = (DeblurBoundary)boundary;
    options->seed = seed;
    options->plain = plain;
    options->linear = linear || options->shoulder > 0;
    options->align = align;
    options->refine_blur = !exact_blur;
    options->uniform = uniform;
    options->correction = (DeblurCorrection)correction;
    options->never_linear = never_linear;
    if (family && family_find(family, &options->family, &call->error))
        return raise_error(&call->error);
    call->threads_before = omp_get_max_threads();
    if (threads > 0)
        omp_set_num_threads(threads);
    return true;
}

bool call_begin(Call *call, PyObject *options)
{
    *call = (Call){*options_or_defaults(NULL), .caller = PyThread_get_thread_ident()};
    call->options.context = call;
    call->options.progress = report_progress;
    call->options.note = keep_note;
    if (!read_options(call, options))
        return false;
    call->thread = PyEval_SaveThread();
    return true;
}

bool call_end(Call *call, DeblurStatus status)
{
    omp_set_num_threads(call->threads_before);
    PyEval_RestoreThread(call->thread);
    if (!status && (call->notes.failed || call->psnrs.failed))
        status = FAIL_MEMORY(&call->error);
    if (!status && !PyErr_Occurred())
        return true;
    raise_error(&call->error);
    call_free(call);
    return false;
}

void call_free(Call *call)
{
    buffer_free(&call->notes);
    buffer_free(&call->psnrs);
}
