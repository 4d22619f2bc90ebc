#include "view/album.h"

#include <omp.h>
#include <stdlib.h>

#include "cli/files.h"
#include "cli/job_list.h"
#include "core/file.h"
#include "core/memory.h"
#include "format/format.h"

static Source **sources_of(const Album *album)
{
    return (Source **)album->sources.bytes;
}

static int count_sources(const Album *album)
{
    return (int)(album->sources.size / sizeof(Source *));
}

static void source_free(Source *source)
{
    names_free(&source->paths);
    buffer_free(&source->upload);
    free(source);
}

static DeblurStatus add_source(Album *album, char *const *paths, int count, DeblurError *error)
{
    Source *source = allocate(1, sizeof *source);
    if (!source)
        return FAIL_MEMORY(error);
    DeblurStatus status = DEBLUR_OK;
    for (int i = 0; !status && i < count; i++)
        status = names_add(&source->paths, paths[i], error);
    Source **place = status ? NULL : (Source **)buffer_extend(&album->sources, sizeof(Source *));
    if (!place) {
        source_free(source);
        return FAIL_MEMORY(error);
    }
    *place = source;
    return DEBLUR_OK;
}

static DeblurStatus add_folder(Album *album, const char *folder, DeblurError *error)
{
    Names paths = {0};
    DeblurStatus status = list_pictures(&paths, folder, error);
    if (!status && !paths.count)
        status = FAIL(error, DEBLUR_ERROR_DATA, "%s holds no pictures; subfolders are not searched", folder);
    for (int k = 0; !status && k < paths.count; k++)
        status = add_source(album, &paths.items[k], 1, error);
    names_free(&paths);
    return status;
}

DeblurStatus album_init(Album *album, const Arguments *arguments, DeblurError *error)
{
    const Names *given = &arguments->operands;
    *album = (Album){arguments, omp_get_max_threads(), .lock = PTHREAD_MUTEX_INITIALIZER};
    if (given->count > DEBLUR_MAX_SHOTS)
        return USAGE(error, "expected a folder, or up to %d shots of one scene, as in: deblur view photo.jpg",
                     DEBLUR_MAX_SHOTS);
    if (given->count == 1 && is_folder(given->items[0]))
        return add_folder(album, given->items[0], error);
    for (int i = 0; i < given->count; i++)
        if (path_is_stream(given->items[i]))
            return USAGE(error,
                         "view needs a file, which its command line can name; save standard input to one");
    return given->count ? add_source(album, given->items, given->count, error) : DEBLUR_OK;
}

void album_free(Album *album)
{
    for (int k = 0; k < VIEWERS_KEPT; k++)
        viewer_free(album->open[k]);
    for (int k = 0; k < count_sources(album); k++)
        source_free(sources_of(album)[k]);
    buffer_free(&album->sources);
}

int album_size(Album *album)
{
    pthread_mutex_lock(&album->lock);
    const int count = count_sources(album);
    pthread_mutex_unlock(&album->lock);
    return count;
}

const Source *album_source(Album *album, int index)
{
    pthread_mutex_lock(&album->lock);
    const Source *source = index >= 0 && index < count_sources(album) ? sources_of(album)[index] : NULL;
    pthread_mutex_unlock(&album->lock);
    return source;
}

static DeblurStatus keep_upload(Album *album, const char *name, Buffer *contents, DeblurError *error)
{
    if ((double)(album->uploaded + contents->size) > 1e6 * ALL_UPLOADS_MB)
        return USAGE(error, "the page holds %d MB of photos; save these, and start deblur view again",
                     ALL_UPLOADS_MB);
    TRY(add_source(album, (char *const *)&name, 1, error));
    album->uploaded += contents->size;
    sources_of(album)[count_sources(album) - 1]->upload = *contents;
    *contents = (Buffer){0};
    return DEBLUR_OK;
}

DeblurStatus album_add_upload(Album *album, const char *name, Buffer *contents, int *index,
                              DeblurError *error)
{
    if (!name || !*path_name(name))
        return USAGE(error, "an upload needs a name");
    if (contents->failed)
        return FAIL_MEMORY(error);
    if (!format_of(name, contents->bytes, contents->size)) {
        DeblurImage *none;
        return image_decode_within(name, contents, 0, &none, error); /* which says what it is instead */
    }
    pthread_mutex_lock(&album->lock);
    *index = count_sources(album);
    const DeblurStatus status = keep_upload(album, path_name(name), contents, error);
    pthread_mutex_unlock(&album->lock);
    return status;
}

/* The album counts as a user of the viewers that it keeps. */
static void release(Viewer *viewer)
{
    if (viewer && --viewer->users == 0)
        viewer_free(viewer);
}

static DeblurStatus bring_to_front(Album *album, const Source *source, DeblurError *error)
{
    int place = 0;
    while (place < VIEWERS_KEPT - 1 && album->open[place] && album->open[place]->source != source)
        place++;
    Viewer *viewer = album->open[place];
    if (!viewer || viewer->source != source) {
        release(viewer);
        album->open[place] = NULL;
        TRY(viewer_new(source, album->threads, &viewer, error));
        viewer->users = 1;
    }
    for (; place > 0; place--)
        album->open[place] = album->open[place - 1];
    album->open[0] = viewer;
    return DEBLUR_OK;
}

DeblurStatus album_borrow(Album *album, const Source *source, Viewer **viewer, DeblurError *error)
{
    pthread_mutex_lock(&album->lock);
    const DeblurStatus status = bring_to_front(album, source, error);
    *viewer = status ? NULL : album->open[0];
    if (*viewer)
        (*viewer)->users++;
    pthread_mutex_unlock(&album->lock);
    return status;
}

void album_give_back(Album *album, Viewer *viewer)
{
    pthread_mutex_lock(&album->lock);
    release(viewer);
    pthread_mutex_unlock(&album->lock);
}

Ticket album_next_ticket(Album *album, int tab)
{
    return (Ticket){&album->newest[tab], ++album->newest[tab], &album->closing};
}
