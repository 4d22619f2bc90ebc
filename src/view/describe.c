#include "view/describe.h"

#include <math.h>

#include "blur/kernel.h"
#include "blur/psf.h"
#include "cli/finding.h"
#include "core/file.h"
#include "estimate/doubts.h"
#include "format/format.h"
#include "report/escape.h"
#include "view/controls.h"
#include "view/server.h"

static void append_member(Buffer *out, const char *name, const char *text)
{
    buffer_printf(out, ",\"%s\":", name);
    append_json_string(out, text);
}

/* Consumes the text. */
static void append_built_member(Buffer *out, const char *name, Buffer *text)
{
    append_member(out, name, buffer_text(text));
    out->failed |= text->failed;
    buffer_free(text);
}

static void append_box(Buffer *out, const char *name, DeblurRegion box)
{
    if (box.width)
        buffer_printf(out, ",\"%s\":{\"x\":%d,\"y\":%d,\"width\":%d,\"height\":%d}", name, box.x, box.y,
                      box.width, box.height);
}

/* In the names of settings.js. */
static void describe_start(const Arguments *arguments, Buffer *out)
{
    const DeblurOptions *options = arguments->options;
    const char *searched = options->family ? family_name(options->family) : "auto";
    buffer_printf(out, "{\"family\":\"%s\"", arguments->blurs.values.count ? "given" : searched);
    append_box(out, "region", options->region);
    append_box(out, "searched", arguments->flags.estimate_from);
    if (arguments->trace)
        buffer_printf(out, ",\"streak\":{\"length\":%g,\"angle\":%g}", arguments->trace->size,
                      arguments->trace->angle);
    buffer_append_text(out, "}");
}

void describe_album(Album *album, Buffer *out)
{
    Buffer endings = {0};
    buffer_append_text(out, "{\"names\":[");
    for (int k = 0; k < album_size(album); k++) {
        buffer_append_text(out, k ? "," : "");
        append_json_string(out, path_name(album_source(album, k)->paths.items[0]));
    }
    buffer_printf(out, "],\"tab\":%u,\"largestUploadMb\":%d,\"start\":", album->tabs++ % TABS,
                  LARGEST_UPLOAD_MB);
    describe_start(album->arguments, out);
    buffer_append_text(out, ",\"controls\":");
    describe_controls(album->arguments->options, out);
    for (FormatId id = FORMAT_PNG; id <= FORMAT_FITS; id++)
        if (format_by_id(id)->encode)
            buffer_append_text(&endings, format_by_id(id)->endings[0]);
    append_built_member(out, "endings", &endings);
    buffer_append_text(out, "}");
}

void describe_scene(const Viewer *viewer, Buffer *out)
{
    const DeblurImage *shot = viewer->shots[0];
    const Format *own = format_by_id(shot->metadata->format);
    buffer_printf(out, "{\"width\":%d,\"height\":%d,\"shots\":%d", shot->width, shot->height,
                  viewer->paths.count);
    append_member(out, "name", path_name(viewer->paths.items[0]));
    append_member(out, "ending", own->encode ? own->endings[0] : ".png");
    buffer_append_text(out, "}");
}

/* Opens an object, and leaves it open. `estimate` may be NULL. */
static DeblurStatus describe_kernel(const DeblurKernel *kernel, const DeblurEstimate *estimate, Buffer *out,
                                    DeblurError *error)
{
    Buffer text = {0};
    buffer_printf(out, "{\"size\":%g,\"angle\":%g", kernel->size, kernel->angle);
    if (estimate)
        buffer_printf(out, ",\"confidence\":%.2f,\"sure\":%d,\"linear\":%d,\"shoulder\":%g",
                      estimate->confidence, estimate->sure, estimate->linear, estimate->shoulder);
    append_member(out, "family", family_name(kernel->family));
    append_blur_in_words(&text, kernel);
    append_built_member(out, "name", &text);
    psf_append_variation(&text, kernel);
    append_built_member(out, "variation", &text);
    const DeblurStatus status = embed_kernel(&text, kernel, error);
    append_built_member(out, "picture", &text);
    return status;
}

DeblurStatus describe_blur(const Task *task, Buffer *out, DeblurError *error)
{
    const Arguments *arguments = task->arguments;
    const int shots = task->viewer->paths.count;
    const DeblurResult *result = task_is_restored(task) ? task->viewer->result : NULL;
    const DeblurEstimate *first = task->finding && shots == 1 ? task->finding->estimates[0] : NULL;
    TRY(describe_kernel(task_kernel(task), task->estimates[0], out, error));
    buffer_printf(out, ",\"restored\":%d,\"guesses\":[", result != NULL);
    for (const DeblurEstimate *guess = first; guess; guess = guess->runner_up) {
        TRY(describe_kernel(guess->kernel, guess, out, error));
        buffer_append_text(out, guess->runner_up ? "}," : "}");
    }
    buffer_append_text(out, "]");
    if (result && !result->unchanged && !isnan(result->expected_gain))
        append_member(out, "expect", gain_in_words(result->expected_gain));
    append_member(out, "command", buffer_text(&arguments->command_line));
    append_member(out, "output", path_name(arguments->operands.items[arguments->operands.count - 1]));
    Buffer doubts = {0};
    append_doubts(&doubts, task->estimates, task->finding ? shots : 0, result);
    append_built_member(out, "doubts", &doubts);
    buffer_append_text(out, "}");
    return DEBLUR_OK;
}
