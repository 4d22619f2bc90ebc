#include "view/routes.h"

#include <stdlib.h>
#include <string.h>

#include "core/numeric.h"
#include "format/format.h"
#include "format/save.h"
#include "options/options.h"
#include "view/describe.h"
#include "view/draft.h"
#include "view/steering.h"

/* The first draft must come at once, even if it is coarser than the screen. */
enum { FIRST_DRAFT_PIXELS = 300000, MOST_PIXELS = 20000000 };

static const char json[] = "application/json", bytes[] = "application/octet-stream";

extern const unsigned char view_page_html[], view_page_css[], view_page_js[], view_stage_js[],
    view_engine_js[], view_settings_js[], view_strip_js[], view_controls_js[];
extern const size_t view_page_html_size, view_page_css_size, view_page_js_size, view_stage_js_size,
    view_engine_js_size, view_settings_js_size, view_strip_js_size, view_controls_js_size;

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
                 {"settings.js", "text/javascript", view_settings_js, view_settings_js_size},
                 {"strip.js", "text/javascript", view_strip_js, view_strip_js_size},
                 {"controls.js", "text/javascript", view_controls_js, view_controls_js_size},
                 {"engine.js", "text/javascript", view_engine_js, view_engine_js_size}};
    for (int k = 0; k < LENGTH(files); k++)
        if (strcmp(name, files[k].name) == 0) {
            reply->type = files[k].type;
            buffer_append(&reply->body, files[k].contents, files[k].size);
        }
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

static DeblurStatus show_blur(const Task *task, const Request *request, Buffer *out, DeblurError *error)
{
    (void)request;
    return describe_blur(task, out, error);
}

static DeblurStatus show_draft(const Task *task, const Request *request, Buffer *out, DeblurError *error)
{
    const Viewer *viewer = task->viewer;
    const DeblurEstimate *estimate = task->estimates[0];
    const bool is_first = request_value(request, "first") != NULL;
    if (estimate && (!estimate->sure || estimate->family == DEBLUR_NO_BLUR))
        return cut_from(viewer, &viewer->before, request, out, error);
    DeblurOptions options = task->options;
    options.preset = is_first ? DEBLUR_FAST : options.preset;
    if (estimate)
        options_add_light(&options, estimate->linear, estimate->shoulder);
    Cutout cutout;
    TRY(read_cutout(viewer, request, is_first ? FIRST_DRAFT_PIXELS : MOST_PIXELS, &cutout, error));
    return append_draft(out, &viewer->before, cutout, task_kernel(task), &options, viewer->range, error);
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

static DeblurStatus follow(const Route *route, const Album *album, Viewer *viewer, const Request *request,
                           Reply *reply, DeblurError *error)
{
    Steering steering = {0};
    DeblurStatus status = steering_read(&steering, request, album->arguments, &viewer->paths, error);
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

static DeblurStatus answer_for_scene(const Album *album, Viewer *viewer, const Request *request, Reply *reply,
                                     DeblurError *error)
{
    static const Route routes[] = {{"blur", json, show_blur, true},
                                   {"draft", bytes, show_draft, true},
                                   {"result", bytes, show_result, true},
                                   {"file", bytes, encode_result, false}};
    for (const Route *route = routes; route < routes + LENGTH(routes); route++)
        if (strcmp(request->name, route->name) == 0)
            return follow(route, album, viewer, request, reply, error);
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
    }
    return DEBLUR_OK;
}

DeblurStatus respond_to_page(void *context, const Request *request, Reply *reply, DeblurError *error)
{
    Album *album = context;
    int index = 0;
    serve_file(request->name, reply);
    if (reply->type)
        return DEBLUR_OK;
    if (strcmp(request->name, "album") == 0) {
        reply->type = json;
        describe_album(album, &reply->body);
        return DEBLUR_OK;
    }
    if (request_value(request, "picture") &&
        read_whole(request_value(request, "picture"), 0, album_size(album) - 1, &index, error))
        return USAGE(error, "there is no such picture");
    if (strcmp(request->name, "thumbnail") == 0) {
        reply->type = bytes;
        return album_append_thumbnail(album, index, &reply->body, error);
    }
    if (strcmp(request->name, "scene") == 0)
        TRY(album_turn_to(album, index, error));
    Viewer *viewer;
    TRY(album_borrow(album, index, &viewer, error));
    const DeblurStatus status = answer_for_scene(album, viewer, request, reply, error);
    album_give_back(album, viewer);
    return status;
}
