/* Errors, capsules and pictures between Python and the library. */
#include "python/bridge.h"

#include "core/memory.h"
#include "core/numeric.h"
#include "format/rows.h"
#include "image/values.h"

PyObject *raise_error(const DeblurError *error)
{
    PyObject *const kinds[] = {
        [DEBLUR_ERROR_ARGUMENT] = PyExc_ValueError,      [DEBLUR_ERROR_IO] = PyExc_OSError,
        [DEBLUR_ERROR_DATA] = PyExc_ValueError,          [DEBLUR_ERROR_LIMIT] = PyExc_MemoryError,
        [DEBLUR_ERROR_DIVERGED] = PyExc_ArithmeticError, [DEBLUR_CANCELLED] = PyExc_KeyboardInterrupt};
    return PyErr_Occurred() ? NULL : PyErr_Format(kinds[error->status], "%s", error->message);
}

int unwrap_list(PyObject *list, const char *kind, const void **pointers, int most)
{
    const Py_ssize_t count = PyList_Size(list);
    if (count < 1 || count > most) {
        PyErr_Format(PyExc_ValueError, "expected from 1 to %d %ss, not %zd", most, strchr(kind, '.') + 1,
                     count);
        return -1;
    }
    for (int k = 0; k < count; k++)
        if (!(pointers[k] = PyCapsule_GetPointer(PyList_GetItem(list, k), kind)))
            return -1;
    return (int)count;
}

static void release(const char *kind, void *pointer)
{
    if (strcmp(kind, IMAGE_CAPSULE) == 0)
        deblur_image_free(pointer);
    else if (strcmp(kind, KERNEL_CAPSULE) == 0)
        deblur_kernel_free(pointer);
    else
        deblur_estimate_free(pointer);
}

static void destroy_capsule(PyObject *capsule)
{
    release(PyCapsule_GetName(capsule), PyCapsule_GetPointer(capsule, PyCapsule_GetName(capsule)));
}

PyObject *wrap_pointer(const char *kind, void *pointer)
{
    PyObject *capsule = PyCapsule_New(pointer, kind, destroy_capsule);
    if (!capsule)
        release(kind, pointer);
    return capsule;
}

DeblurStatus check_size(const Py_buffer *view, double expected, DeblurError *error)
{
    return (double)view->len == expected
               ? DEBLUR_OK
               : FAIL(error, DEBLUR_ERROR_ARGUMENT, "the array does not have its stated shape");
}

/* `values` has the planes of colour, and then any of alpha. */
static void take_doubles(DeblurImage *image, const double *values)
{
    const ValueLine plain = value_line(image);
    double least = INFINITY, most = -INFINITY;
    for (size_t k = 0; k < image_samples(image); k++) {
        least = fmin(least, values[k]);
        most = fmax(most, values[k]);
    }
    choose_value_scale(image, image->metadata->counts.bits ? STORED_INTEGER : STORED_DOUBLE, least, most);
    const ValueLine line = value_line(image);
    for (size_t k = 0; k < image_samples(image); k++)
        image->samples[k] = value_to_sample(line, values[k]);
    for (size_t k = 0; image->alpha && k < image_pixels(image); k++)
        image->alpha[k] = value_to_sample(plain, values[image_samples(image) + k]);
}

static void take_floats(DeblurImage *image, const float *samples)
{
    memcpy(image->samples, samples, sizeof(float) * image_samples(image));
    if (image->alpha)
        memcpy(image->alpha, samples + image_samples(image), sizeof(float) * image_pixels(image));
}

/* The planes are samples as floats, or with a depth of 64 values as doubles. */
PyObject *make_image(PyObject *module, PyObject *arguments)
{
    (void)module;
    Py_buffer planes;
    int channels, height, width, depth, count_bits, is_signed;
    if (!PyArg_ParseTuple(arguments, "y*(iii)iip", &planes, &channels, &height, &width, &depth, &count_bits,
                          &is_signed))
        return NULL;
    DeblurImage *image = NULL;
    DeblurError error;
    const bool has_alpha = channels % 2 == 0;
    if (!check_size(&planes,
                    (depth == 64 ? sizeof(double) : sizeof(float)) * (double)channels * height * width,
                    &error) &&
        !deblur_image_new(width, height, channels - has_alpha, &image, &error) && has_alpha &&
        image_add_alpha(image, &error)) {
        deblur_image_free(image);
        image = NULL;
    }
    if (image) {
        image->depth = min_int(depth, 32);
        image->metadata->counts = (Counts){count_bits, is_signed};
        image->metadata->is_double = depth == 64;
        if (depth == 64)
            take_doubles(image, planes.buf);
        else
            take_floats(image, planes.buf);
    }
    PyBuffer_Release(&planes);
    return image ? wrap_pointer(IMAGE_CAPSULE, image) : raise_error(&error);
}

PyObject *pack_pixels(const DeblurImage *image)
{
    const int bits = image->metadata->counts.bits;
    const RowLayout layout = {bits                         ? bits
                              : image->metadata->is_double ? 64
                                                           : image->depth,
                              .as_counts = bits != 0};
    const size_t pitch = row_bytes(image, layout);
    PyObject *bytes = PyByteArray_FromStringAndSize(NULL, (Py_ssize_t)pitch * image->height);
    for (int y = 0; bytes && y < image->height; y++)
        row_pack(image, y, layout, (unsigned char *)PyByteArray_AsString(bytes) + y * pitch);
    return bytes;
}
