#include "format/in_rows.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "core/file.h"
#include "core/memory.h"
#include "format/encoding.h"
#include "format/metadata.h"
#include "format/seal.h"
#include "format/tiff_rows.h"

typedef struct RowReader {
    const RowTaker *taker;
    MappedFile file;
    int height;
    bool was_stopped; /* by the taker */
} RowReader;

static bool wants(void *context, int width, int height, int planes)
{
    RowReader *reader = context;
    reader->height = height;
    return reader->taker->wants(reader->taker->context, width, height, planes);
}

static DeblurStatus take(void *context, const DeblurImage *rows, RowSpan span, DeblurError *error)
{
    RowReader *reader = context;
    mapped_file_forget(reader->file);
    const DeblurStatus status = reader->taker->take(reader->taker->context, rows, span, error);
    reader->was_stopped = status != DEBLUR_OK;
    return status;
}

static bool has_rows(const Format *format)
{
    return (format == format_by_id(FORMAT_PNG) || format == format_by_id(FORMAT_TIFF)) && format->decode;
}

static DeblurStatus decode_in_rows(RowReader *reader, const Format *format, DeblurImage **last,
                                   DeblurError *error)
{
    const MappedFile file = reader->file;
    Decoded decoded = {.pixel_limit = INFINITY, .taker = &(RowTaker){reader, wants, take}};
    const DeblurStatus status = format->decode(file.bytes, file.size, &decoded, error);
    if (!status && decoded.has_iptc)
        metadata_read(format_id(format), file.bytes, file.size, decoded.image->metadata);
    TRY(format_finish_decoding(status, &decoded, format_id(format), last, error));
    (*last)->metadata->full_height = reader->height;
    if (!(*last)->metadata->was_turned)
        return DEBLUR_OK;
    deblur_image_free(*last);
    *last = NULL;
    return DEBLUR_CANCELLED;
}

DeblurStatus read_in_rows(const char *path, const RowTaker *taker, DeblurImage **last, DeblurError *error)
{
    *last = NULL;
    RowReader reader = {taker, file_map(path)};
    const Format *format = reader.file.bytes ? format_of(path, reader.file.bytes, reader.file.size) : NULL;
    const DeblurStatus status =
        format && has_rows(format) ? decode_in_rows(&reader, format, last, error) : DEBLUR_OK;
    mapped_file_close(reader.file);
    if (reader.was_stopped)
        return status;
    if (!status || status == DEBLUR_CANCELLED)
        return DEBLUR_OK;
    error_prefix(error, "%s", path);
    return status;
}

struct RowWriter {
    FormatId format;
    DeblurMetadata metadata; /* borrowed */
    Encoding how;
    NewFile file;
    RowSpan next;
    unsigned long png_checksum;
    TiffRows *tiff;
};

bool can_write_in_rows(const char *path)
{
    struct stat about;
    const Format *format = format_by_ending(path);
    return format && has_rows(format) && path_descriptor(path) < 0 &&
           (stat(path, &about) != 0 || S_ISREG(about.st_mode));
}

DeblurStatus row_writer_new(const char *path, const DeblurImage *like, int height,
                            const DeblurOptions *options, RowWriter **writer, DeblurError *error)
{
    RowWriter *made = *writer = allocate(1, sizeof **writer);
    if (!made)
        return FAIL_MEMORY(error);
    made->metadata = options->strip ? metadata_stripped(like->metadata) : *like->metadata;
    made->next.full_height = height;
    DeblurImage picture = image_outline(like, height);
    picture.metadata = &made->metadata;
    const Format *format;
    TRY(format_for_output(path, &picture, options, &format, error));
    made->format = format_id(format);
    const Listener listener = listener_of(options);
    TRY(encoding_prepare(&made->how, made->format, format, &picture, options, &listener, error));
    return new_file_begin(&made->file, path, error);
}

static DeblurStatus add_to_png(RowWriter *writer, const DeblurImage *rows, DeblurError *error)
{
    Buffer part = {0};
    DeblurStatus status =
        encode_png_rows(rows, writer->next, &writer->how, &writer->png_checksum, &part, error);
    if (!status)
        status = new_file_append(&writer->file, &part, error);
    buffer_free(&part);
    return status;
}

DeblurStatus row_writer_add(RowWriter *writer, const DeblurImage *rows, DeblurError *error)
{
    DeblurImage own = *rows;
    own.metadata = &writer->metadata;
    TRY(writer->format == FORMAT_PNG
            ? add_to_png(writer, &own, error)
            : tiff_rows_add(&writer->tiff, &writer->file, &own, writer->next, &writer->how, error));
    writer->next.top += rows->height;
    if (writer->next.top < writer->next.full_height)
        return DEBLUR_OK;
    tiff_rows_close(&writer->tiff);
    if (!writer->how.is_stripped && !seal_file(writer->format, writer->file.descriptor))
        return FAIL(error, DEBLUR_ERROR_IO, "%s: cannot write: %s", writer->file.path, strerror(errno));
    return new_file_finish(&writer->file, error);
}

void row_writer_free(RowWriter *writer)
{
    if (!writer)
        return;
    tiff_rows_close(&writer->tiff);
    new_file_abandon(&writer->file);
    encoding_free(&writer->how);
    free(writer);
}
