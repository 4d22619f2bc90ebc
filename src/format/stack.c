#include "format/stack.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "core/file.h"
#include "core/memory.h"
#include "core/numeric.h"
#include "format/encoding.h"
#include "format/seal.h"
#include "format/tiff.h"
#include "options/options.h"

struct Stack {
    const char *path;
    MappedFile file;
    TiffPages pages;
    NewFile output;
    TiffStream stream;
    TIFF *tiff;
    bool is_sealed;
};

DeblurStatus stack_open(const char *path, Stack **stack, DeblurError *error)
{
    *stack = allocate(1, sizeof **stack);
    if (!*stack)
        return FAIL_MEMORY(error);
    Stack *made = *stack;
    made->path = path;
    made->file = file_map(path);
    /* What is wrong with any other file is for the reader of single pictures to say. */
    if (!made->file.bytes ||
        format_of(path, made->file.bytes, made->file.size) != format_by_id(FORMAT_TIFF) ||
        tiff_find_pages(made->file.bytes, made->file.size, &made->pages, NULL) || stack_pages(made) < 2) {
        stack_close(made);
        *stack = NULL;
    }
    return DEBLUR_OK;
}

void stack_close(Stack *stack)
{
    if (!stack)
        return;
    if (stack->tiff)
        TIFFClose(stack->tiff);
    new_file_abandon(&stack->output);
    mapped_file_close(stack->file);
    buffer_free(&stack->pages.list);
    free(stack);
}

int stack_pages(const Stack *stack)
{
    return tiff_page_count(&stack->pages);
}

DeblurStatus stack_read(Stack *stack, int page, double pixel_limit, DeblurImage **image, DeblurError *error)
{
    Decoded decoded = {.pixel_limit = pixel_limit};
    const DeblurStatus status =
        tiff_read_page(stack->file.bytes, stack->file.size, &stack->pages, page, &decoded, error);
    mapped_file_forget(stack->file);
    if (!format_finish_decoding(status, &decoded, FORMAT_TIFF, image, error))
        return DEBLUR_OK;
    error_prefix(error, "%s, page %d", stack->path, page + 1);
    return status ? status : DEBLUR_ERROR_LIMIT;
}

DeblurStatus stack_begin_output(Stack *stack, const char *path, const DeblurOptions *options,
                                DeblurError *error)
{
    const Format *format;
    TRY(format_for_output(path, NULL, options, &format, error));
    if (format != format_by_id(FORMAT_TIFF))
        return FAIL(error, DEBLUR_ERROR_DATA,
                    "%s is a stack of %d pages, and %s holds one; write a .tif file", stack->path,
                    stack_pages(stack), format->name);
    return new_file_begin(&stack->output, path, error);
}

DeblurStatus stack_write(Stack *stack, const DeblurImage *image, const DeblurOptions *options,
                         DeblurError *error)
{
    const bool is_first = !stack->tiff;
    DeblurMetadata bare = metadata_stripped(image->metadata);
    DeblurImage page = *image;
    page.metadata = options->strip ? &bare : image->metadata;
    const Listener listener = is_first ? listener_of(options) : (Listener){0};
    Encoding how;
    DeblurStatus status =
        encoding_prepare(&how, FORMAT_TIFF, format_by_id(FORMAT_TIFF), &page, options, &listener, error);
    how.is_planar = image->metadata->tiff.is_planar;
    if (!status && is_first) {
        stack->stream.file = stack->output.descriptor;
        stack->tiff = tiff_begin(&stack->stream, &page, &how, stack_pages(stack));
        stack->is_sealed = !how.is_stripped;
        if (stack->pages.has_extras)
            note(&listener, LOST_PICTURES);
    }
    if (!status)
        status = tiff_write_rows(stack->tiff, &stack->stream, &page, (RowSpan){0, page.height}, &how,
                                 is_first, error);
    encoding_free(&how);
    if (status)
        error_prefix(error, "%s", stack->output.path);
    return status;
}

DeblurStatus stack_finish(Stack *stack, DeblurError *error)
{
    TIFFClose(stack->tiff);
    stack->tiff = NULL;
    if (stack->is_sealed && !seal_file(FORMAT_TIFF, stack->output.descriptor))
        return FAIL(error, DEBLUR_ERROR_IO, "%s: cannot write: %s", stack->output.path, strerror(errno));
    return new_file_finish(&stack->output, error);
}
