/* What the parts of the extension module deblur._core share. Pictures, kernels and estimates cross as
 * capsules. */
#ifndef DEBLUR_PYTHON_BRIDGE_H
#define DEBLUR_PYTHON_BRIDGE_H

#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include "bench/bench.h"

#define IMAGE_CAPSULE "deblur.image"
#define KERNEL_CAPSULE "deblur.kernel"
#define ESTIMATE_CAPSULE "deblur.estimate"
#define BENCH_CAPSULE "deblur.bench"
#define PROBLEM_CAPSULE "deblur.problem"

/* Sets the exception for a failure, unless one is set, and returns NULL. */
PyObject *raise_error(const DeblurError *error);

/* Fills `pointers` from a list of up to `most` capsules. Returns their number, or -1 with an exception. */
int unwrap_list(PyObject *list, const char *kind, const void **pointers, int most);

/* Takes the pointer over. */
PyObject *wrap_pointer(const char *kind, void *pointer);

/* The weights as bytes, with the grid's rows and columns and each kernel's, all in the main kernel's frame.
 */
PyObject *pack_weights(const DeblurKernel *kernel);

/* estimates.c. The first gives a dictionary of plain values, which can be pickled, and the second a capsule
 * from it. */
PyObject *pack_estimate(const DeblurEstimate *estimate);
PyObject *make_estimate(PyObject *module, PyObject *arguments);

/* The rows as a file of the picture's own type would hold them, in a bytearray. */
PyObject *pack_pixels(const DeblurImage *image);

/* objects.c */
DeblurStatus check_size(const Py_buffer *view, double expected, DeblurError *error);
PyObject *make_image(PyObject *module, PyObject *arguments);

/* kernels.c */
PyObject *pack_kernel(const DeblurKernel *kernel);
/* Free *kernel after a failure too. `frame` is the kernel that this one is a cell of, or NULL. */
DeblurStatus unpack_kernel(PyObject *packed, const DeblurKernel *frame, DeblurKernel **kernel,
                           DeblurError *error);
PyObject *make_kernel(PyObject *module, PyObject *arguments);
PyObject *make_grid(PyObject *module, PyObject *arguments);
PyObject *parse_kernel(PyObject *module, PyObject *arguments);

/* One call of the library, which runs without the GIL. It must stay where it is. */
typedef struct Call {
    DeblurOptions options;
    CommandFlags flags;
    Sweep sweep;
    VariantStore variant;
    DeblurError error;
    Buffer notes, figures; /* lines of text; and the PSNR and the two errors of each iteration, as doubles */
    PyObject *progress, *callback; /* callables, or NULL */
    bool is_stopped;               /* by an exception */
    int threads_before;
    PyThreadState *thread;
    unsigned long caller;
    double next_check;
} Call;

/* The rows of the table that have a keyword, as _options.py reads them. */
PyObject *list_options(PyObject *module, PyObject *arguments);

/* Reads the options, whose objects it borrows, and releases the GIL. Returns false with an exception. */
bool call_begin(Call *call, PyObject *options);
/* Around Python's code during a call, on the thread that made it. */
void call_take_gil(const Call *call);
void call_release_gil(Call *call);
/* Takes the GIL again. Returns false with an exception, and then the call needs no freeing. */
bool call_end(Call *call, DeblurStatus status);
void call_free(Call *call);

/* comparing.c */
PyObject *compare(PyObject *module, PyObject *arguments);
PyObject *save_runs(PyObject *module, PyObject *arguments);

/* own_method.c. The first runs the generator that the call's `callback` makes for the solver's name. */
DeblurStatus run_own_method(void *call, const char *solver, const BenchRun *run, DeblurResult **result,
                            DeblurError *error);
PyObject *apply_map_of_problem(PyObject *module, PyObject *arguments);

/* solving.c */
PyObject *solve(PyObject *module, PyObject *arguments);

#endif
