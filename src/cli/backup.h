/* Keeps the pictures that deblur did not write, when an output takes their name. */
#ifndef DEBLUR_CLI_BACKUP_H
#define DEBLUR_CLI_BACKUP_H

#include <stdbool.h>

/* Whether the file is a picture, by its name or its contents, that deblur did not write. */
bool is_foreign_picture(const char *path);

/* A FileGuard. Such a picture gets a second name, as in photo.backup.jpg, and a warning says so. */
int back_up_picture(const char *path);

#endif
