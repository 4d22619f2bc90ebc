/* Keeps a picture whose name an output takes. */
#ifndef DEBLUR_CLI_BACKUP_H
#define DEBLUR_CLI_BACKUP_H

#include <stdbool.h>

typedef enum BackupRule {
    BACK_UP_NONE,
    BACK_UP_FOREIGN, /* the pictures that deblur did not write */
    BACK_UP_ALL
} BackupRule;

/* From now on, such a picture gets a second name, as in photo.backup.jpg, and a warning says so. Call it
 * before any thread writes. */
void set_backup_rule(BackupRule rule);

/* Whether the file is a picture, by its name or its contents, that the rule keeps. */
bool is_precious(const char *path);

/* Whether the file is a restoration that deblur wrote. */
bool is_own_result(const char *path);

#endif
