/* The options of a call, and its callbacks. */
#include "python/bridge.h"

#include <omp.h>

#include "core/clock.h"
#include "core/numeric.h"
#include "options/options.h"

void call_take_gil(const Call *call)
{
    PyEval_RestoreThread(call->thread);
}

void call_release_gil(Call *call)
{
    call->is_stopped = PyErr_Occurred() != NULL;
    call->thread = PyEval_SaveThread();
}

/* Python runs signal handlers only on the thread that called, and only with the GIL. The callback runs there
 * too. */
static bool report_progress(void *context, double fraction)
{
    const double period = 0.05; /* in seconds */
    Call *call = context;
    if (PyThread_get_thread_ident() != call->caller)
        return true;
    if (call->is_stopped || clock_seconds() < call->next_check)
        return !call->is_stopped;
    call_take_gil(call);
    if (!PyErr_Occurred() && PyErr_CheckSignals() == 0 && call->progress)
        Py_XDECREF(PyObject_CallFunction(call->progress, "d", fraction));
    call_release_gil(call);
    call->next_check = clock_seconds() + period;
    return !call->is_stopped;
}

static void keep_note(void *context, const char *text)
{
    buffer_printf(&((Call *)context)->notes, "%s\n", text);
}

/* `flags` is a list of pairs: a name from the table, and its text or None. */
static bool read_flags(Call *call, PyObject *flags, bool takes_lists)
{
    for (Py_ssize_t k = 0; flags && k < PyList_GET_SIZE(flags); k++) {
        const char *name, *text;
        if (!PyArg_ParseTuple(PyList_GET_ITEM(flags, k), "sz", &name, &text))
            return false;
        const Option *option = option_named(name);
        const DeblurStatus status =
            is_swept(option) ? sweep_add(&call->sweep, option, text, takes_lists, &call->error)
                             : option_apply(option, text, &call->options, &call->flags, &call->error);
        if (status) {
            error_prefix(&call->error, "%s=%s", option->keyword, text);
            return raise_error(&call->error);
        }
    }
    return true;
}

static bool read_options(Call *call, PyObject *dictionary)
{
    PyObject *mask = PyDict_GetItemString(dictionary, "mask"),
             *start = PyDict_GetItemString(dictionary, "start");
    const char *command = PyUnicode_AsUTF8(PyDict_GetItemString(dictionary, "command"));
    call->progress = PyDict_GetItemString(dictionary, "progress");
    call->callback = PyDict_GetItemString(dictionary, "callback");
    if (!command || (mask && !(call->options.mask = PyCapsule_GetPointer(mask, IMAGE_CAPSULE))) ||
        (start && !(call->options.starting_picture = PyCapsule_GetPointer(start, IMAGE_CAPSULE))))
        return false;
    const bool takes_lists = strcmp(command, "compare") == 0;
    if (!read_flags(call, PyDict_GetItemString(dictionary, "flags"), takes_lists))
        return false;
    const Purpose purpose = strcmp(command, "restore") == 0 ? FOR_RESTORATION : FOR_EXPERIMENT;
    if (!takes_lists && sweep_settle(&call->sweep, purpose, &call->variant, &call->options, &call->error))
        return raise_error(&call->error);
    call->options.starts_at_zero = call->flags.start && strcmp(call->flags.start, "zero") == 0;
    call->threads_before = omp_get_max_threads();
    if (call->flags.threads)
        omp_set_num_threads(call->flags.threads);
    return true;
}

static PyObject *pack_option(const Option *option)
{
    static const char *const types[OPTION_OTHER + 1] = {
        [OPTION_SWITCH] = "switch", [OPTION_CONSTANT] = "constant", [OPTION_CHOICE] = "text",
        [OPTION_NUMBER] = "number", [OPTION_WHOLE] = "whole",       [OPTION_SEED] = "whole",
        [OPTION_REGION] = "region", [OPTION_TEXT] = "text",         [OPTION_OTHER] = "other"};
    Buffer usual = {0}, manual = {0}, commands = {0};
    option_append_usual(&usual, option);
    option_append_manual(&manual, option);
    for (CommandId command = 0; command < COMMANDS; command++)
        if (option->commands & 1U << command)
            buffer_printf(&commands, "%s ", command == SIMULATE ? "simulate" : command_names[command]);
    PyObject *packed =
        usual.failed || manual.failed || commands.failed
            ? PyErr_NoMemory()
            : Py_BuildValue("(ssssssd)", option->name ? option->name : option->keyword, option->keyword,
                            types[option->type], buffer_text(&usual), buffer_text(&manual),
                            buffer_text(&commands), option->usual < 0 ? NAN : option->usual);
    buffer_free(&usual);
    buffer_free(&manual);
    buffer_free(&commands);
    return packed;
}

PyObject *list_options(PyObject *module, PyObject *arguments)
{
    (void)module;
    (void)arguments;
    PyObject *list = PyList_New(0);
    for (const Option *option = option_table; list && option < option_table + option_count; option++) {
        if (!option->keyword)
            continue;
        PyObject *packed = pack_option(option);
        if (!packed || PyList_Append(list, packed) != 0)
            Py_CLEAR(list);
        Py_XDECREF(packed);
    }
    return list;
}

bool call_begin(Call *call, PyObject *options)
{
    *call = (Call){*options_or_defaults(NULL), .caller = PyThread_get_thread_ident()};
    call->options.context = call;
    call->options.progress = report_progress;
    call->options.note = keep_note;
    if (!read_options(call, options)) {
        call_free(call);
        return false;
    }
    call->thread = PyEval_SaveThread();
    return true;
}

bool call_end(Call *call, DeblurStatus status)
{
    omp_set_num_threads(call->threads_before);
    PyEval_RestoreThread(call->thread);
    if (!status && (call->notes.failed || call->figures.failed))
        status = FAIL_MEMORY(&call->error);
    if (!status && !PyErr_Occurred())
        return true;
    raise_error(&call->error);
    call_free(call);
    return false;
}

void call_free(Call *call)
{
    sweep_free(&call->sweep);
    buffer_free(&call->notes);
    buffer_free(&call->figures);
}
