#include "view/routes.h"

#include <stdlib.h>
#include <string.h>

#include "blur/kernel.h"
#include "cli/finding.h"
#include "core/file.h"
#include "core/numeric.h"
#include "estimate/doubts.h"
#include "format/format.h"
#include "report/escape.h"
#include "view/draft.h"
#include "view/steering.h"
#include "view/viewer.h"

/* The first draft must come at once, even if it is coarser than the screen. */
enum { FIRST_DRAFT_PIXELS = 300000, MOST_PIXELS = 20000000 };

static const char json[] = "application/json", bytes[] = "application/octet-stream";

extern const unsigned char view_page_html[], view_page_css[], view_page_js[], view_stage_js[],
    view_engine_js[];
extern const size_t view_page_html_size, view_page_css_size, view_page_js_size, view_stage_js_size,
    view_engine_js_size;

static void serve_file(const char *name, Reply *reply)
{
    const struct {
        const char *name, *type;
        const unsigned char *contents;
        size_t size;
    } files[] = {{"", "text/html; charset=utf-8", view_page_html, view_page_html_size},
                 {"page.css", "text/css", view_page_css, view_page_css_size},
                 {"page.js", "text/javascript", view_page_js, view_page_js_size},
                 {"stage.js", "text/javascript", view_stage_js, view_stage_js_size},
                 {"engine.js", "text/javascript", view_engine_js, view_engine_js_size}};
    for (int k = 0; k < LENGTH(files); k++)
        if (strcmp(name, files[k].name) == 0) {
            reply->type = files[k].type;
            buffer_append(&reply->body, files[k].contents, files[k].size);
        }
}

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

static void describe_scene(const Viewer *viewer, Buffer *out)
{
    const DeblurImage *shot = viewer->shots[0];
    const Format *own = format_by_id(shot->metadata->format);
    Buffer endings = {0};
    for (FormatId id = FORMAT_PNG; id <= FORMAT_FITS; id++)
        if (format_by_id(id)->encode)
            buffer_append_text(&endings, format_by_id(id)->endings[0]);
    buffer_printf(out, "{\"width\":%d,\"height\":%d,\"shots\":%d", shot->width, shot->height,
                  viewer->paths->count);
    append_member(out, "name", path_name(viewer->paths->items[0]));
    append_member(out, "ending", own->encode ? own->endings[0] : ".png");
    append_built_member(out, "endings", &endings);
    buffer_append_text(out, "}");
}

static DeblurStatus read_cutout(const Viewer *viewer, const Request *request, double pixels, Cutout *cutout,
                                DeblurError *error)
{
    const char *part = request_value(request, "part"), *level = request_value(request, "level");
    DeblurRegion visible = image_region(viewer->shots[0]);
    if (part)
        TRY(read_region(part, &visible, error));
    *cutout = mipmap_cutout(&viewer->before, visible, level ? (int)strtol(level, NULL, 10) : 0, pixels);
    return cutout->region.width > 0 && cutout->region.height > 0
               ? DEBLUR_OK
               : USAGE(error, "that part is outside the picture");
}

static DeblurStatus cut_from(const Viewer *viewer, const Mipmap *mipmap, const Request *request, Buffer *out,
                             DeblurError *error)
{
    Cutout cutout;
    TRY(read_cutout(viewer, request, MOST_PIXELS, &cutout, error));
    append_cutout(out, cutout, mipmap->levels[cutout.level], cutout.region, viewer->range);
    return DEBLUR_OK;
}

/* That of the first shot, or NULL when the blur is given. */
static const DeblurEstimate *estimate_of(const Task *task)
{
    return task->arguments->automatic ? task->viewer->estimates[0] : NULL;
}

static const DeblurKernel *kernel_of(const Task *task)
{
    return estimate_of(task) ? estimate_of(task)->kernel : task->arguments->blurs.kernels[0];
}

static DeblurStatus describe_blur(const Task *task, const Request *request, Buffer *out, DeblurError *error)
{
    (void)request;
    const DeblurEstimate *estimate = estimate_of(task);
    const DeblurKernel *kernel = kernel_of(task);
    const DeblurResult *result = task_is_restored(task) ? task->viewer->result : NULL;
    buffer_printf(out, "{\"size\":%g,\"angle\":%g,\"restored\":%d", kernel->size, kernel->angle,
                  result != NULL);
    if (estimate)
        buffer_printf(out, ",\"confidence\":%.2f,\"sure\":%d,\"linear\":%d", estimate->confidence,
                      estimate->sure, estimate->linear);
    append_member(out, "family", family_name(kernel->family));
    append_member(out, "command", buffer_text(&task->arguments->command_line));
    append_member(out, "output",
                  path_name(task->arguments->operands.items[task->arguments->operands.count - 1]));
    Buffer text = {0};
    kernel_append_name(&text, kernel);
    append_built_member(out, "name", &text);
    append_variation(&text, kernel);
    append_built_member(out, "variation", &text);
    append_doubts(&text, (const DeblurEstimate *const *)task->viewer->estimates,
                  estimate ? task->viewer->paths->count : 0, result);
    append_built_member(out, "doubts", &text);
    const DeblurStatus status = embed_kernel(&text, kernel, error);
    append_built_member(out, "picture", &text);
    buffer_append_text(out, "}");
    return status;
}

static DeblurStatus show_draft(const Task *task, const Request *request, Buffer *out, DeblurError *error)
{
    const Viewer *viewer = task->viewer;
    const DeblurEstimate *estimate = estimate_of(task);
    const bool is_first = request_value(request, "first") != NULL;
    if (estimate && (!estimate->sure || estimate->family == DEBLUR_NO_BLUR))
        return cut_from(viewer, &viewer->before, request, out, error);
    DeblurOptions options = task->options;
    options.preset = is_first ? DEBLUR_FAST : options.preset;
    options.linear |= estimate && estimate->linear;
    Cutout cutout;
    TRY(read_cutout(viewer, request, is_first ? FIRST_DRAFT_PIXELS : MOST_PIXELS, &cutout, error));
    return append_draft(out, &viewer->before, cutout, kernel_of(task), &options, viewer->range, error);
}

static DeblurStatus show_result(const Task *task, const Request *request, Buffer *out, DeblurError *error)
{
    TRY(task_restore(task, error));
    return cut_from(task->viewer, &task->viewer->after, request, out, error);
}

static DeblurStatus encode_result(const Task *task, const Request *request, Buffer *out, DeblurError *error)
{
    (void)request;
    const Names *operands = &task->arguments->operands;
    const Format *format;
    TRY(format_for_output(operands->items[operands->count - 1], task->viewer->shots[0], &task->options,
                          &format, error));
    TRY(task_restore(task, error));
    return format_encode(format, task->viewer->result->image, &task->options, out, error);
}

typedef struct Route {
    const char *name, *type;
    DeblurStatus (*answer)(const Task *task, const Request *request, Buffer *out, DeblurError *error);
    bool yields;
} Route;

static DeblurStatus follow(const Route *route, Viewer *viewer, const Request *request, Reply *reply,
                           DeblurError *error)
{
    Steering steering = {0};
    DeblurStatus status = steering_read(&steering, request, viewer->paths, error);
    if (!status) {
        Task task = {viewer, &steering.arguments, route->yields};
        task_begin(&task);
        status = task_estimate(&task, error);
        if (!status)
            status = route->answer(&task, request, &reply->body, error);
        task_end(&task);
    }
    reply->type = route->type;
    steering_free(&steering);
    return status;
}

DeblurStatus respond_to_page(void *context, const Request *request, Reply *reply, DeblurError *error)
{
    static const Route routes[] = {{"blur", json, describe_blur, true},
                                   {"draft", bytes, show_draft, true},
                                   {"result", bytes, show_result, true},
                                   {"file", bytes, encode_result, false}};
    Viewer *viewer = context;
    for (const Route *route = routes; route < routes + LENGTH(routes); route++)
        if (strcmp(request->name, route->name) == 0)
            return follow(route, viewer, request, reply, error);
    if (strcmp(request->name, "shot") == 0) {
        reply->type = bytes;
        return cut_from(viewer, &viewer->before, request, &reply->body, error);
    }
    if (strcmp(request->name, "scene") == 0) {
        reply->type = json;
        describe_scene(viewer, &reply->body);
    } else if (strcmp(request->name, "progress") == 0) {
        reply->type = json;
        buffer_printf(&reply->body, "%d", (int)viewer->percent);
    } else {
        serve_file(request->name, reply);
    }
    return DEBLUR_OK;
}
