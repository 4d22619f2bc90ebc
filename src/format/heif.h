/* What the reader and the writer of HEIC and AVIF share. Those are two codecs in one container. */
#ifndef DEBLUR_FORMAT_HEIF_H
#define DEBLUR_FORMAT_HEIF_H

#include <libheif/heif.h>

#include "format/codecs.h"

typedef struct Heif {
    struct heif_context *context;
    struct heif_image_handle *handle;
    struct heif_image *picture;
    struct heif_encoder *encoder;
    const char *failing; /* how a message starts */
} Heif;

static inline DeblurStatus check(const Heif *heif, struct heif_error outcome, DeblurError *error)
{
    if (outcome.code == heif_error_Ok)
        return DEBLUR_OK;
    return FAIL(error, DEBLUR_ERROR_DATA, "%s: %s", heif->failing,
                outcome.subcode == heif_suberror_End_of_data ? "the file is truncated" : outcome.message);
}

static inline void heif_free(const Heif *heif)
{
    if (heif->encoder)
        heif_encoder_release(heif->encoder);
    if (heif->picture)
        heif_image_release(heif->picture);
    if (heif->handle)
        heif_image_handle_release(heif->handle);
    heif_context_free(heif->context);
}

#endif
