#include "view/routes.h"

#include <stdlib.h>
#include <string.h>

#include "cli/finding.h"
#include "core/file.h"
#include "core/numeric.h"
#include "format/format.h"
#include "format/save.h"
#include "image/resample.h"
#include "options/options.h"
#include "view/describe.h"
#include "view/draft.h"
#include "view/page_files.h"
#include "view/steering.h"

/* The first draft must come at once, even if it is coarser than the screen. */
enum { FIRST_DRAFT_PIXELS = 300000, MOST_PIXELS = 20000000, THUMBNAIL_SIDE = 160 };

static const char json[] = "application/json", bytes[] = "application/octet-stream";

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
    const Viewer *viewer = task->viewer;
    const char *input = viewer->paths.items[0], *output = operands->items[operands->count - 1];
    const Format *format;
    TRY(format_for_output(output, viewer->shots[0], &task->options, &format, error));
    TRY(task_restore(task, error));
    if (!can_copy_shot(viewer->result, viewer->shots[0], input, output, &task->options))
        return format_encode(format, viewer->result->image, &task->options, out, error);
    const Buffer *upload = &viewer->source->upload;
    if (!upload->size)
        return file_read(input, out, error);
    buffer_append(out, upload->bytes, upload->size);
    return DEBLUR_OK;
}

static DeblurStatus append_thumbnail(const Source *source, Buffer *out, DeblurError *error)
{
    DeblurImage *image, *small = NULL;
    TRY(source_load(source, 0, NULL, &image, error));
    const double factor = clamp((double)max_int(image->width, image->height) / THUMBNAIL_SIDE, 1,
                                min_int(image->width, image->height));
    const DeblurStatus status = image_shrink(image, factor, &small, error);
    if (!status)
        append_cutout(out, (Cutout){image_region(small)}, small, image_region(small), display_range(image));
    deblur_image_free(small);
    deblur_image_free(image);
    return status;
}

typedef struct Route {
    const char *name, *type;
    DeblurStatus (*answer)(const Task *task, const Request *request, Buffer *out, DeblurError *error);
    bool lasts; /* whatever the reader does next */
} Route;

/* 0 unless the request gives it. */
static DeblurStatus read_index(const Request *request, const char *key, int count, int *index,
                               DeblurError *error)
{
    const char *value = request_value(request, key);
    *index = 0;
    if (count == 0 || (value && read_whole(value, 0, count - 1, index, error)))
        return USAGE(error, "there is no such %s", key);
    return DEBLUR_OK;
}

static DeblurStatus follow(const Route *route, Album *album, Viewer *viewer, const Request *request,
                           Reply *reply, DeblurError *error)
{
    int tab;
    TRY(read_index(request, "tab", TABS, &tab, error));
    Steering steering = {0};
    DeblurStatus status = steering_read(&steering, request, album->arguments, &viewer->paths, error);
    if (!status) {
        Task task = {viewer, &steering.arguments,
                     route->lasts ? (Ticket){.closing = &album->closing} : album_next_ticket(album, tab)};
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

static DeblurStatus answer_for_scene(Album *album, Viewer *viewer, const Request *request, Reply *reply,
                                     DeblurError *error)
{
    static const Route routes[] = {{"blur", json, show_blur},
                                   {"draft", bytes, show_draft},
                                   {"result", bytes, show_result},
                                   {"file", bytes, encode_result, .lasts = true}};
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
    int index;
    serve_file(request->name, reply);
    if (reply->type)
        return DEBLUR_OK;
    if (request->upload) {
        TRY(album_add_upload(album, request_value(request, "name"), request->upload, &index, error));
        reply->type = json;
        buffer_printf(&reply->body, "%d", index);
        return DEBLUR_OK;
    }
    if (strcmp(request->name, "album") == 0) {
        reply->type = json;
        describe_album(album, &reply->body);
        return DEBLUR_OK;
    }
    TRY(read_index(request, "picture", album_size(album), &index, error));
    if (strcmp(request->name, "thumbnail") == 0) {
        reply->type = bytes;
        return append_thumbnail(album_source(album, index), &reply->body, error);
    }
    Viewer *viewer;
    TRY(album_borrow(album, album_source(album, index), &viewer, error));
    const DeblurStatus status = answer_for_scene(album, viewer, request, reply, error);
    album_give_back(album, viewer);
    return status;
}
