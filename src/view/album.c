#include "view/album.h"

#include <omp.h>

#include "cli/files.h"
#include "cli/job_list.h"
#include "core/file.h"
#include "core/numeric.h"
#include "image/resample.h"

enum { THUMBNAIL_SIDE = 160 };

DeblurStatus album_init(Album *album, const Arguments *arguments, DeblurError *error)
{
    const Names *given = &arguments->operands;
    *album = (Album){arguments, .is_folder = given->count == 1 && is_folder(given->items[0]),
                     .threads = omp_get_max_threads(), .lock = PTHREAD_MUTEX_INITIALIZER};
    if (given->count < 1 || given->count > DEBLUR_MAX_SHOTS)
        return USAGE(error,
                     "expected a folder, or from 1 to %d shots of one scene, as in: deblur view photo.jpg",
                     DEBLUR_MAX_SHOTS);
    if (album->is_folder) {
        TRY(list_pictures(&album->paths, given->items[0], error));
        return album->paths.count
                   ? DEBLUR_OK
                   : FAIL(error, DEBLUR_ERROR_DATA, "%s holds no pictures; subfolders are not searched",
                          given->items[0]);
    }
    for (int i = 0; i < given->count; i++) {
        if (path_is_stream(given->items[i]))
            return USAGE(error,
                         "view needs a file, which its command line can name; save standard input to one");
        TRY(names_add(&album->paths, given->items[i], error));
    }
    return DEBLUR_OK;
}

void album_free(Album *album)
{
    viewer_free(album->open);
    names_free(&album->paths);
}

int album_size(const Album *album)
{
    return album->is_folder ? album->paths.count : 1;
}

static DeblurStatus check_index(const Album *album, int index, DeblurError *error)
{
    return index >= 0 && index < album_size(album) ? DEBLUR_OK : USAGE(error, "there is no such picture");
}

/* Its last user frees it. */
static void retire_open(Album *album)
{
    if (album->open)
        album->open->closing = true;
    if (album->open && !album->open->users)
        viewer_free(album->open);
    album->open = NULL;
}

DeblurStatus album_turn_to(Album *album, int index, DeblurError *error)
{
    TRY(check_index(album, index, error));
    DeblurStatus status = DEBLUR_OK;
    pthread_mutex_lock(&album->lock);
    if (!album->closing && (!album->open || album->open_index != index)) {
        const Names shots = {album->paths.items + index, album->is_folder ? 1 : album->paths.count};
        retire_open(album);
        album->open_index = index;
        status = viewer_new(shots, album->threads, &album->open, error);
    }
    pthread_mutex_unlock(&album->lock);
    return status;
}

void album_close(Album *album)
{
    pthread_mutex_lock(&album->lock);
    album->closing = true;
    retire_open(album);
    pthread_mutex_unlock(&album->lock);
}

DeblurStatus album_borrow(Album *album, int index, Viewer **viewer, DeblurError *error)
{
    TRY(check_index(album, index, error));
    pthread_mutex_lock(&album->lock);
    *viewer = album->open_index == index ? album->open : NULL;
    if (*viewer)
        (*viewer)->users++;
    pthread_mutex_unlock(&album->lock);
    return *viewer ? DEBLUR_OK
                   : FAIL(error, DEBLUR_CANCELLED, "another picture has been opened since; reload the page");
}

void album_give_back(Album *album, Viewer *viewer)
{
    pthread_mutex_lock(&album->lock);
    if (--viewer->users == 0 && viewer != album->open)
        viewer_free(viewer);
    pthread_mutex_unlock(&album->lock);
}

DeblurStatus album_append_thumbnail(const Album *album, int index, Buffer *out, DeblurError *error)
{
    DeblurImage *image, *small = NULL;
    TRY(check_index(album, index, error));
    TRY(deblur_image_load(album->paths.items[index], &image, error));
    const double factor = clamp((double)max_int(image->width, image->height) / THUMBNAIL_SIDE, 1,
                                min_int(image->width, image->height));
    const DeblurStatus status = image_shrink(image, factor, &small, error);
    if (!status)
        append_cutout(out, (Cutout){image_region(small)}, small, image_region(small), display_range(image));
    deblur_image_free(small);
    deblur_image_free(image);
    return status;
}
